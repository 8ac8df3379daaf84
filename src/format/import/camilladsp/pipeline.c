#include "format/import/camilladsp/pipeline.h"

void fw_pipeline_fail(FwPipeline *pipeline, const FwYamlNode *definition, FwError *cause)
{
    fw_error_prefix(cause, "%.60s", definition->key);
    fw_fault_from(pipeline->faults, definition->line, cause);
}

void fw_pipeline_filter(FwPipeline *pipeline, const FwYamlNode *definition, FwStage stage)
{
    FwError cause;
    if (!pipeline->faults->any && !fw_bus_filter(&pipeline->bus, stage, &cause)) {
        fw_pipeline_fail(pipeline, definition, &cause);
    }
}

void fw_pipeline_recurse(FwPipeline *pipeline, const FwYamlNode *definition,
                         FwDifferenceEquation equation)
{
    FwError cause;
    if (!pipeline->faults->any && !fw_bus_recurse(&pipeline->bus, equation, &cause)) {
        fw_pipeline_fail(pipeline, definition, &cause);
    }
}

void fw_pipeline_need_rate(FwPipeline *pipeline, const FwYamlNode *definition)
{
    if (!pipeline->rate_is_known) {
        fw_fault(pipeline->faults, definition->line,
                 "this depends on the sample rate; give the one it was made for, as in "
                 "--rate 48000");
    }
}

void fw_pipeline_expand(FwPipeline *pipeline, const FwYamlNode *scalar, char text[PATH_MAX])
{
    enum {
        MOST_DIGITS = 16
    };
    size_t length = 0;
    const char *rest = scalar->text;
    while (*rest && length + MOST_DIGITS < PATH_MAX) {
        const bool is_rate = fw_starts_with(rest, "$samplerate$");
        if (is_rate) {
            fw_pipeline_need_rate(pipeline, scalar);
        }
        if (is_rate || fw_starts_with(rest, "$channels$")) {
            const size_t value = is_rate ? (size_t)pipeline->rate_hz : pipeline->input_count;
            length += (size_t)snprintf(text + length, MOST_DIGITS, "%zu", value);
            rest = strchr(rest + 1, '$') + 1;
        } else {
            text[length++] = *rest++;
        }
    }
    text[length] = '\0';
    if (*rest) {
        fw_fault(pipeline->faults, scalar->line, "the name is too long");
    }
}

double fw_camilla_gain(FwFaults *faults, FwYamlNode *mapping)
{
    static const struct {
        const char *name;
        bool is_linear;
    } scales[] = {{"dB", false}, {"linear", true}};

    const __auto_type scale = FW_YAML_CHOICE(faults, fw_yaml_find(mapping, "scale"), scales);
    const double gain = fw_yaml_number_or(faults, mapping, "gain", 0);
    const double sign = fw_yaml_switch(faults, mapping, "inverted") ? -1 : 1;
    if (fw_yaml_switch(faults, mapping, "mute")) {
        return 0;
    }
    return sign * (scale && scale->is_linear ? gain : fw_db_to_gain(gain));
}

double *fw_camilla_numbers(FwScratch *scratch, FwFaults *faults, FwYamlNode *sequence)
{
    double *numbers = FW_TAKE(scratch, double, fw_yaml_count(sequence) + 1);
    for (size_t i = 0; i < fw_yaml_count(sequence); i++) {
        numbers[i] = fw_yaml_as_number(faults, &sequence->items[i]);
    }
    return numbers;
}

void fw_camilla_check_keys(FwFaults *faults, FwYamlNode *mapping)
{
    fw_yaml_find(mapping, "description");
    fw_yaml_find(mapping, "labels");
    fw_yaml_check_all_read(faults, mapping);
}
