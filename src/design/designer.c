/* The public interface to design. */
#include "base/memory.h"
#include "design/design.h"

#include <flatwave/design.h>

#include <stdio.h>
#include <stdlib.h>

struct FwDesigner {
    FwDesignOptions options;
    FwMeasurement **positions[FW_MAX_CHANNELS];
    size_t position_count[FW_MAX_CHANNELS];
    size_t output_count;
    FwLayout *layout; /**< NULL until an output is described. */
};

FwDesigner *fw_designer_new(void)
{
    FwDesigner *designer = FW_NEW(FwDesigner, 1);
    designer->options = fw_design_defaults();
    return designer;
}

void fw_designer_free(FwDesigner *designer)
{
    if (!designer) {
        return;
    }
    for (size_t output = 0; output < designer->output_count; output++) {
        for (size_t p = 0; p < designer->position_count[output]; p++) {
            fw_measurement_free(designer->positions[output][p]);
        }
        free(designer->positions[output]);
    }
    fw_curve_free(&designer->options.target_curve);
    fw_curve_free(&designer->options.microphone);
    fw_layout_free(designer->layout);
    free(designer);
}

bool fw_designer_set(FwDesigner *designer, const char *name, const char *value, FwError *error)
{
    const FwSetting *setting = fw_setting_find(fw_design_settings, name);
    if (!setting) {
        return FW_FAIL(error, FW_ERR_OPTION, "there is no design option \"%.60s\"", name);
    }
    return fw_setting_parse(setting, &designer->options, value, error) ||
           FW_FAIL_IN(error, "%s", name);
}

bool fw_designer_set_output(FwDesigner *designer, size_t output, const char *key, const char *value,
                            FwError *error)
{
    designer->layout = designer->layout ? designer->layout : fw_layout_new(error);
    return designer->layout && fw_layout_set(designer->layout, output, key, value, error);
}

static bool set_curve(FwCurve *curve, const double *hz, const double *level_db, size_t count,
                      FwError *error)
{
    for (size_t i = 0; i < count; i++) {
        const bool rises = i ? hz[i] > hz[i - 1] : hz[i] >= 0;
        if (!rises || !isfinite(hz[i]) || !(fabs(level_db[i]) <= -FW_SILENCE_DB)) {
            return FW_FAIL(error, FW_ERR_OPTION,
                           "point %zu: frequencies must rise, and levels must be in dB", i + 1);
        }
    }
    fw_curve_free(curve);
    *curve = fw_curve_copy(&(FwCurve){count, (double *)hz, (double *)level_db});
    return true;
}

bool fw_designer_set_target(FwDesigner *designer, const double *hz, const double *level_db,
                            size_t count, FwError *error)
{
    if (!set_curve(&designer->options.target_curve, hz, level_db, count, error)) {
        return false;
    }
    snprintf(designer->options.target, FW_TEXT_SIZE, "custom");
    return true;
}

bool fw_designer_set_microphone(FwDesigner *designer, const double *hz, const double *level_db,
                                size_t count, FwError *error)
{
    return set_curve(&designer->options.microphone, hz, level_db, count, error);
}

bool fw_designer_add(FwDesigner *designer, size_t output, const FwMeasurement *measurement,
                     FwError *error)
{
    if (output >= FW_MAX_CHANNELS) {
        return FW_FAIL(error, FW_ERR_OPTION, "there are at most %d outputs", FW_MAX_CHANNELS);
    }
    const size_t index = designer->position_count[output]++;
    designer->positions[output] =
        fw_reallocate(designer->positions[output], index + 1, sizeof(FwMeasurement *));
    designer->positions[output][index] = fw_measurement_copy(measurement);
    designer->output_count = fw_max_size(designer->output_count, output + 1);
    return true;
}

FwProfile *fw_designer_run(const FwDesigner *designer, FwError *error)
{
    FwLoudspeaker loudspeakers[FW_MAX_CHANNELS];
    for (size_t output = 0; output < designer->output_count; output++) {
        loudspeakers[output] =
            (FwLoudspeaker){(const FwMeasurement *const *)designer->positions[output],
                            designer->position_count[output]};
    }
    const FwDesignRequest request = {.options = &designer->options,
                                     .loudspeakers = loudspeakers,
                                     .loudspeaker_count = designer->output_count,
                                     .layout = designer->layout};
    FwProfile *profile = fw_design(&request, error);
    if (!profile || !designer->layout) {
        return profile;
    }
    FwProfile *laid = fw_layout_apply(designer->layout, profile, profile->rate_hz,
                                      profile->input_count, profile->output_count, error);
    fw_profile_free(profile);
    return laid;
}
