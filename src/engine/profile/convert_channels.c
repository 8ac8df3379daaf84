/* The part of convert.h that fits a profile to the channels and the memory that there are. */
#include "engine/profile/convert.h"

#include "engine/profile/rate/conversion.h"
#include "engine/stages/kinds.h"

#include <string.h>

bool fw_profile_repeat_routes(FwProfile *profile, size_t input, size_t output, double factor,
                              const FwProfile *model, FwError *error)
{
    profile->outputs[output].mix[input] = factor * model->outputs[0].mix[0];
    for (size_t i = 0; i < model->path_count; i++) {
        if (model->paths[i].output != 0) {
            continue;
        }
        FwStageSeries *path = fw_profile_open_path(profile, input, output, error);
        if (!path || !fw_series_append_from(path, &model->paths[i].series, FW_ALL_STAGES, error) ||
            !fw_series_append_trim(path, factor, 0, error)) {
            return false;
        }
    }
    return true;
}

static bool repeat_on_each(FwProfile *result, const FwProfile *single, FwError *error)
{
    bool whole = true;
    for (size_t input = 0; whole && input < result->input_count; input++) {
        whole = fw_series_append_from(&result->inputs[input], single->inputs, FW_ALL_STAGES, error);
    }
    for (size_t n = 0; whole && n < result->output_count; n++) {
        const size_t input = result->input_count == 1 ? 0 : n;
        whole = (input >= result->input_count ||
                 fw_profile_repeat_routes(result, input, n, 1, single, error)) &&
                fw_profile_add_from(result, n, single->outputs, FW_ALL_STAGES, error);
    }
    return whole;
}

static bool place_outputs(FwProfile *result, const FwProfile *profile, FwError *error)
{
    if (profile->input_count > result->input_count ||
        profile->output_count > result->output_count) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "the profile needs %zu in and %zu out, but there are %zu in and %zu out",
                       profile->input_count, profile->output_count, result->input_count,
                       result->output_count);
    }
    fw_profile_clear_mixes(result);
    result->crossover_hz = profile->crossover_hz;
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        memcpy(result->outputs[n].mix, output->mix, profile->input_count * sizeof *output->mix);
        if (!fw_profile_add_from(result, n, output, FW_ALL_STAGES, error)) {
            return false;
        }
    }
    return fw_profile_add_front_from(result, profile, error);
}

FwProfile *fw_profile_for_channels(const FwProfile *profile, size_t input_count,
                                   size_t output_count, FwError *error)
{
    FwProfile *result = fw_profile_new(profile->rate_hz, input_count, output_count, error);
    const bool whole = result && fw_profile_copy_notes(result, profile, error) &&
                       (fw_profile_is_single(profile) ? repeat_on_each(result, profile, error)
                                                      : place_outputs(result, profile, error));
    return fw_profile_keep_if(whole, result);
}

static bool check_memory(const FwProfile *profile, size_t output_count, FwError *error)
{
    double needed_bytes = 0;
    for (size_t n = 0; n < fw_profile_place_count(profile); n++) {
        const FwStageSeries *series = fw_profile_series(profile, fw_profile_place(profile, n));
        for (size_t i = 0; i < series->stage_count; i++) {
            const FwStage *stage = &series->stages[i];
            const FwStageType *type = fw_stage_type(stage);
            needed_bytes += type->running_bytes ? type->running_bytes(stage, profile->rate_hz) : 0;
        }
    }
    needed_bytes *= (double)(fw_profile_is_single(profile) ? output_count : 1);
    return fw_memory_limit_check(needed_bytes, "running the profile", error);
}

FwProfile *fw_profile_fit(const FwProfile *profile, double rate_hz, size_t input_count,
                          size_t output_count, FwError *error)
{
    FwProfile *at_rate = profile ? fw_profile_at_rate(profile, rate_hz, error)
                                 : fw_profile_new(rate_hz, 1, 1, error);
    FwProfile *result = at_rate && check_memory(at_rate, output_count, error)
                            ? fw_profile_for_channels(at_rate, input_count, output_count, error)
                            : NULL;
    fw_profile_free(at_rate);
    return result;
}
