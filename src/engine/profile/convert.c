#include "engine/profile/convert.h"

#include "base/log.h"
#include "engine/profile/rate/recursive.h"
#include "engine/stages/kinds.h"

#include <string.h>

static bool convert_stage(const FwStage *stage, double from_hz, double to_hz, FwOutput *output,
                          size_t *added_frames, FwError *error)
{
    const FwStageType *type = fw_stage_type(stage);
    if (!type->convert || from_hz == to_hz) {
        if (stage->kind == FW_STAGE_BANDS) {
            fw_bands_warn_of_misfits(stage, to_hz);
        }
        return fw_output_append(output, *stage, error);
    }
    FW_SCRATCH(scratch);
    FwConversion conversion = {
        .from_hz = from_hz, .to_hz = to_hz, .type = type, .scratch = &scratch};
    bool whole = type->convert(stage, &conversion, error);
    for (size_t i = 0; whole && i < conversion.stage_count; i++) {
        whole = fw_output_append(output, conversion.stages[i], error);
    }
    *added_frames += conversion.added_frames;
    return whole;
}

/** Converts the stages, and counts the delay that this adds to each output under each role. */
static bool convert_stages(const FwProfile *from, FwProfile *to,
                           size_t added_frames[][FW_MAX_CHANNELS], FwError *error)
{
    for (size_t n = 0; n < from->output_count; n++) {
        for (size_t i = 0; i < from->outputs[n].stage_count; i++) {
            const FwStage *stage = &from->outputs[n].stages[i];
            if (!convert_stage(stage, from->rate_hz, to->rate_hz, &to->outputs[n],
                               &added_frames[stage->role][n], error)) {
                return FW_FAIL_IN(error, "output %zu: stage %zu", n + 1, i + 1);
            }
        }
    }
    return true;
}

/** Role by role, so that the outputs stay in step when one role's stages are bypassed. */
static bool share_added_delay(FwProfile *profile, FwRole role, const size_t *added_frames,
                              size_t *total_frames, FwError *error)
{
    size_t most = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        most = fw_max_size(most, added_frames[n]);
    }
    *total_frames += most;
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwStage delay = fw_stage_delay((double)(most - added_frames[n]) / profile->rate_hz);
        if (added_frames[n] < most &&
            !fw_output_append(&profile->outputs[n], fw_stage_as(role, delay), error)) {
            return false;
        }
    }
    return true;
}

FwProfile *fw_profile_at_rate(const FwProfile *profile, double rate_hz, FwError *error)
{
    FwProfile *result =
        fw_rate_check(rate_hz, error) ? fw_profile_copy_outline(profile, error) : NULL;
    if (!result) {
        return NULL;
    }
    result->rate_hz = rate_hz;
    size_t added_frames[FW_ROLE_COUNT][FW_MAX_CHANNELS] = {0};
    size_t total_frames = 0;
    bool whole = convert_stages(profile, result, added_frames, error);
    for (FwRole role = 0; whole && role < FW_ROLE_COUNT; role++) {
        whole = share_added_delay(result, role, added_frames[role], &total_frames, error);
    }
    if (whole && total_frames > 0) {
        fw_log_warning("running a profile made for %.0f Hz at %.0f Hz adds %.2f ms of delay",
                       profile->rate_hz, rate_hz, 1000 * (double)total_frames / rate_hz);
    }
    return fw_profile_keep_if(whole, result);
}

static bool repeat_on_each(FwProfile *result, const FwOutput *single, FwError *error)
{
    for (size_t n = 0; n < result->output_count; n++) {
        const size_t input = result->input_count == 1 ? 0 : n;
        if (input < result->input_count) {
            result->outputs[n].mix[input] = single->mix[0];
        }
        if (!fw_profile_add_from(result, n, single, FW_ALL_STAGES, error)) {
            return false;
        }
    }
    return true;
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
    for (size_t n = 0; n < result->output_count; n++) {
        memset(result->outputs[n].mix, 0, sizeof result->outputs[n].mix);
    }
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        memcpy(result->outputs[n].mix, output->mix, profile->input_count * sizeof *output->mix);
        if (!fw_profile_add_from(result, n, output, FW_ALL_STAGES, error)) {
            return false;
        }
    }
    return true;
}

FwProfile *fw_profile_for_channels(const FwProfile *profile, size_t input_count,
                                   size_t output_count, FwError *error)
{
    FwProfile *result = fw_profile_new(profile->rate_hz, input_count, output_count, error);
    const bool whole =
        result && fw_profile_copy_notes(result, profile, error) &&
        (fw_profile_is_single(profile) ? repeat_on_each(result, &profile->outputs[0], error)
                                       : place_outputs(result, profile, error));
    return fw_profile_keep_if(whole, result);
}

static bool check_memory(const FwProfile *profile, size_t output_count, FwError *error)
{
    double needed_bytes = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        for (size_t i = 0; i < profile->outputs[n].stage_count; i++) {
            const FwStage *stage = &profile->outputs[n].stages[i];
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
