#include "format/import/camilladsp/coefficients.h"

#include "format/import/filter_file.h"

#include <stdlib.h>

static const struct {
    const char *name;
    FwRawFormat format;
} formats[] = {
    {"TEXT", FW_RAW_AUTO},
    /* Up to version 3. */
    {"S16LE", FW_RAW_S16},
    {"S24LE3", FW_RAW_S24},
    {"S24LE", FW_RAW_S24_IN_32},
    {"S32LE", FW_RAW_S32},
    {"FLOAT32LE", FW_RAW_F32},
    {"FLOAT64LE", FW_RAW_F64},
    /* From version 4. */
    {"S16_LE", FW_RAW_S16},
    {"S24_3_LE", FW_RAW_S24},
    {"S24_4_RJ_LE", FW_RAW_S24_IN_32},
    {"S24_4_LJ_LE", FW_RAW_S32},
    {"S32_LE", FW_RAW_S32},
    {"F32_LE", FW_RAW_F32},
    {"F64_LE", FW_RAW_F64},
};

static size_t read_count(FwFaults *faults, FwYamlNode *parameters, const char *key)
{
    return fw_yaml_as_whole(faults, fw_yaml_find(parameters, key), 0, INT32_MAX);
}

/** Its two counts are of lines in a text, and otherwise of bytes. */
static FwTapsEncoding read_encoding(FwFaults *faults, FwYamlNode *parameters)
{
    const __auto_type named = FW_YAML_CHOICE(faults, fw_yaml_find(parameters, "format"), formats);
    const size_t skipped = read_count(faults, parameters, "skip_bytes_lines");
    const size_t most = read_count(faults, parameters, "read_bytes_lines");
    if (!named || named->format == FW_RAW_AUTO) {
        return (FwTapsEncoding){.skipped_lines = skipped, .most_taps = most};
    }
    const size_t most_taps = fw_max_size(most / fw_raw_format_bytes(named->format), most > 0);
    return (FwTapsEncoding){named->format, .skipped_bytes = skipped, .most_taps = most_taps};
}

/** `encoding` is NULL for a WAV file. */
static void convolve_file(FwPipeline *pipeline, const FwYamlNode *definition,
                          FwYamlNode *parameters, const FwTapsEncoding *encoding, size_t channel)
{
    const FwYamlNode *name = fw_yaml_need(pipeline->faults, parameters, "filename", FW_YAML_SCALAR);
    char written[PATH_MAX];
    if (name) {
        fw_pipeline_expand(pipeline, name, written);
    }
    if (!name || pipeline->faults->any) {
        return;
    }
    FwNamedFile file;
    FwAudio taps = {0};
    FwFir fir;
    FwError cause;
    if (fw_import_read(pipeline->import, written, &file, &cause) &&
        (encoding ? fw_filter_file_decode(&file, *encoding, &taps, &cause)
                  : fw_filter_file_recognise(&file, &taps, &cause)) &&
        fw_filter_file_channel(&taps, channel, 0, &fir, &cause)) {
        fw_filter_file_check_rate(&file, &taps, pipeline->rate_hz);
        fw_pipeline_filter(pipeline, definition, fw_stage_fir(fir.taps, fir.count));
    } else {
        fw_pipeline_fail(pipeline, definition, &cause);
    }
    fw_audio_free(&taps);
    free(file.bytes.data);
}

static void read_raw(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    const FwTapsEncoding encoding = read_encoding(pipeline->faults, parameters);
    convolve_file(pipeline, definition, parameters, &encoding, 0);
}

static void read_wav(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    const size_t channel = read_count(pipeline->faults, parameters, "channel");
    convolve_file(pipeline, definition, parameters, NULL, channel);
}

/** A Dummy is a single tap of 1, and zeros up to its length. */
static void read_dummy(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    (void)definition;
    read_count(pipeline->faults, parameters, "length");
}

static void read_values(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    FW_SCRATCH(scratch);
    static const double no_feedback = 1;
    read_dummy(pipeline, definition, parameters);
    FwYamlNode *list = fw_yaml_need(pipeline->faults, parameters, "values", FW_YAML_SEQUENCE);
    const double *values = fw_camilla_numbers(&scratch, pipeline->faults, list);
    if (fw_yaml_count(list) == 0) {
        fw_fault(pipeline->faults, parameters->line, "there are no values");
        return;
    }
    fw_pipeline_recurse(pipeline, definition,
                        (FwDifferenceEquation){values, list->count, &no_feedback, 1});
}

void fw_camilla_convolution(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    /* Raw was called File at first. */
    static const FwCamillaType types[] = {{"Raw", read_raw},
                                          {"File", read_raw},
                                          {"Wav", read_wav},
                                          {"Values", read_values},
                                          {"Dummy", read_dummy}};

    FwYamlNode *name = fw_yaml_need(pipeline->faults, parameters, "type", FW_YAML_SCALAR);
    const FwCamillaType *type = FW_YAML_CHOICE(pipeline->faults, name, types);
    fw_pipeline_need_rate(pipeline, definition);
    if (type) {
        type->read(pipeline, definition, parameters);
        fw_camilla_check_keys(pipeline->faults, parameters);
    }
}

void fw_camilla_difference_equation(FwPipeline *pipeline, FwYamlNode *definition,
                                    FwYamlNode *parameters)
{
    FW_SCRATCH(scratch);
    FwFaults *faults = pipeline->faults;
    FwYamlNode *zeros = fw_yaml_optional(faults, parameters, "b", FW_YAML_SEQUENCE);
    FwYamlNode *poles = fw_yaml_optional(faults, parameters, "a", FW_YAML_SEQUENCE);
    double *b = fw_camilla_numbers(&scratch, faults, zeros);
    double *a = fw_camilla_numbers(&scratch, faults, poles);
    fw_camilla_check_keys(faults, parameters);
    fw_pipeline_need_rate(pipeline, definition);
    if (fw_yaml_count(poles) > 0 && a[0] != 1) {
        fw_yaml_warn(faults, definition,
                     "%.60s: the first of a is taken as 1, not %g, as CamillaDSP does up to "
                     "version 4",
                     definition->key, a[0]);
    }
    a[0] = 1;
    b[0] = fw_yaml_count(zeros) > 0 ? b[0] : 1;
    fw_pipeline_recurse(pipeline, definition,
                        (FwDifferenceEquation){b, fw_max_size(fw_yaml_count(zeros), 1), a,
                                               fw_max_size(fw_yaml_count(poles), 1)});
}
