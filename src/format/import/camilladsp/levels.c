#include "format/import/camilladsp/levels.h"

void fw_camilla_fixed_gain(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    fw_yaml_need(pipeline->faults, parameters, "gain", FW_YAML_SCALAR);
    const double gain = fw_camilla_gain(pipeline->faults, parameters);
    fw_camilla_check_keys(pipeline->faults, parameters);
    fw_pipeline_filter(pipeline, definition, fw_stage_gain(gain));
}

static void leave_out(FwPipeline *pipeline, FwYamlNode *definition, const char *remark)
{
    fw_yaml_warn(pipeline->faults, definition, "the %s \"%.60s\" is left out; %s",
                 fw_yaml_find(definition, "type")->text, definition->key, remark);
}

/** Keeps a gain that is below 0 dB, since without it the sound would be louder than ever before. */
static void keep_attenuation(FwPipeline *pipeline, const FwYamlNode *definition, double gain_db)
{
    fw_pipeline_filter(pipeline, definition, fw_stage_gain(fw_db_to_gain(fmin(gain_db, 0))));
}

void fw_camilla_volume(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    const double limit_db = fw_yaml_number_or(pipeline->faults, parameters, "limit", 0);
    keep_attenuation(pipeline, definition, limit_db);
    leave_out(pipeline, definition,
              limit_db < 0 ? "its limit stays as a gain, so lower /volume from there"
                           : "it counts as 0 dB, so lower /volume before you play");
}

void fw_camilla_loudness(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    (void)parameters;
    leave_out(pipeline, definition, "flatwave has its own, under /loudness, which follows /volume");
}

void fw_camilla_dither(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    (void)parameters;
    leave_out(pipeline, definition, "flatwave dithers 16-bit cards by itself");
}

void fw_camilla_noise_gate(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    (void)parameters;
    leave_out(pipeline, definition, "quiet noise will pass");
}

static void drop_or_refuse(FwPipeline *pipeline, FwYamlNode *definition)
{
    if (pipeline->import->options->drops_dynamics) {
        leave_out(pipeline, definition, "nothing in the profile holds the level down in its place");
        return;
    }
    FwError cause;
    fw_error_set(&cause, FW_ERR_REFUSED, "this %s " FW_DYNAMICS_ADVICE,
                 fw_yaml_find(definition, "type")->text);
    fw_pipeline_fail(pipeline, definition, &cause);
}

void fw_camilla_limiter(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    const double clip_db = fw_yaml_number_or(pipeline->faults, parameters, "clip_limit", 0);
    if (fw_yaml_number_or(pipeline->faults, parameters, "limit", clip_db) < 0) {
        drop_or_refuse(pipeline, definition);
    } else {
        leave_out(pipeline, definition, "flatwave's own limiter holds every output at full scale");
    }
}

void fw_camilla_compressor(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters)
{
    FwFaults *faults = pipeline->faults;
    FwYamlNode *list = fw_yaml_optional(faults, parameters, "process_channels", FW_YAML_SEQUENCE);
    const size_t count = pipeline->channel_count;
    pipeline->bus.selected = fw_yaml_count(list) > 0 ? 0 : fw_first_channels(count);
    for (size_t i = 0; i < fw_yaml_count(list); i++) {
        pipeline->bus.selected |=
            fw_channel_bit(fw_yaml_as_whole(faults, &list->items[i], 0, count - 1));
    }
    keep_attenuation(pipeline, definition, fw_yaml_number_or(faults, parameters, "makeup_gain", 0));
    drop_or_refuse(pipeline, definition);
}
