#include "engine/profile/convert.h"

#include "base/log.h"
#include "engine/profile/rate/recursive.h"
#include "engine/profile/route.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>
#include <string.h>

/** The delay that converting a series has added to it. */
typedef struct Added {
    size_t frames[FW_ROLE_COUNT];
} Added;

static bool convert_stage(const FwStage *stage, FwConversion conversion, FwStageSeries *series,
                          Added *added, FwError *error)
{
    conversion.type = fw_stage_type(stage);
    if (!conversion.type->convert || conversion.from_hz == conversion.to_hz) {
        if (stage->kind == FW_STAGE_BANDS) {
            fw_bands_warn_of_misfits(stage, conversion.to_hz);
        }
        return fw_series_append(series, *stage, error);
    }
    FW_SCRATCH(scratch);
    conversion.scratch = &scratch;
    bool whole = conversion.type->convert(stage, &conversion, error);
    for (size_t i = 0; whole && i < conversion.stage_count; i++) {
        whole = fw_series_append(series, conversion.stages[i], error);
    }
    added->frames[stage->role] += conversion.added_frames;
    return whole;
}

static bool has_parallel_route(const FwProfile *profile, const FwPath *path)
{
    FwRoute route = fw_routes(path->input, path->output);
    size_t count = 0;
    while (count < 2 && fw_route_next(profile, &route)) {
        count++;
    }
    return count == 2;
}

/** A delay on its own rounds to a frame at the new rate. As a FIR filter's first taps, it does not.
 */
static FwStageSeries delays_as_taps(FwScratch *scratch, const FwStageSeries *series, double rate_hz)
{
    FwStageSeries folded = {.stages = FW_TAKE(scratch, FwStage, series->stage_count)};
    FwStage *filter = NULL;
    for (size_t i = 0; i < series->stage_count; i++) {
        folded.stages[i] = series->stages[i];
        filter = series->stages[i].kind == FW_STAGE_FIR ? &folded.stages[i] : filter;
    }
    folded.stage_count = series->stage_count;
    for (FwStage *stage = folded.stages; filter && stage < folded.stages + folded.stage_count;
         stage++) {
        const size_t frames =
            stage->kind == FW_STAGE_DELAY ? fw_seconds_to_frames(stage->delay_seconds, rate_hz) : 0;
        const FwFir fir = filter->fir;
        if (frames > 0 && stage->role == filter->role && frames + fir.count <= FW_MAX_TAPS) {
            float *taps = FW_TAKE(scratch, float, frames + fir.count);
            memcpy(taps + frames, fir.taps, fir.count * sizeof *taps);
            filter->fir = (FwFir){taps, frames + fir.count};
            stage->delay_seconds = 0;
        }
    }
    return folded;
}

static bool convert_series(const FwProfile *from, FwProfile *to, FwPlace place, Added *added,
                           FwError *error)
{
    FwConversion conversion = {.from_hz = from->rate_hz, .to_hz = to->rate_hz};
    if (place.kind == FW_ON_PATH) {
        const FwPath *path = &from->paths[place.index];
        conversion.keep_phase = has_parallel_route(from, path);
        if (!fw_profile_open_path(to, path->input, path->output, error)) {
            return false;
        }
    }
    FW_SCRATCH(scratch);
    FwStageSeries series = *fw_profile_series(from, place);
    if (conversion.keep_phase && from->rate_hz != to->rate_hz) {
        series = delays_as_taps(&scratch, &series, from->rate_hz);
    }
    for (size_t i = 0; i < series.stage_count; i++) {
        if (!convert_stage(&series.stages[i], conversion, fw_profile_series_to_change(to, place),
                           added, error)) {
            return FW_FAIL_IN(error, "%s %zu: stage %zu", fw_place_names[place.kind],
                              place.index + 1, i + 1);
        }
    }
    return true;
}

static Added later_of(Added one, Added other)
{
    for (FwRole role = 0; role < FW_ROLE_COUNT; role++) {
        one.frames[role] = fw_max_size(one.frames[role], other.frames[role]);
    }
    return one;
}

static size_t total_frames(Added added)
{
    size_t frames = 0;
    for (FwRole role = 0; role < FW_ROLE_COUNT; role++) {
        frames += added.frames[role];
    }
    return frames;
}

/** Role by role, so that the outputs stay in step when one role's stages are bypassed. */
static bool catch_up(FwStageSeries *series, Added has, Added wanted, double rate_hz, FwError *error)
{
    for (FwRole role = 0; role < FW_ROLE_COUNT; role++) {
        const size_t frames = wanted.frames[role] - has.frames[role];
        const FwStage delay = fw_stage_as(role, fw_stage_delay((double)frames / rate_hz));
        if (frames > 0 && !fw_series_append(series, delay, error)) {
            return false;
        }
    }
    return true;
}

/** Brings all inputs, or all outputs, into step. Adds to `frames` the delay that they then share.
 */
static bool align_channels(FwProfile *profile, FwPlaceKind kind, const Added *added, size_t *frames,
                           FwError *error)
{
    const size_t count = kind == FW_ON_INPUT ? profile->input_count : profile->output_count;
    Added most = {0};
    for (size_t n = 0; n < count; n++) {
        most = later_of(most, added[n]);
    }
    *frames += total_frames(most);
    bool whole = true;
    for (size_t n = 0; whole && n < count; n++) {
        whole = catch_up(fw_profile_series_to_change(profile, (FwPlace){kind, n}), added[n], most,
                         profile->rate_hz, error);
    }
    return whole;
}

/** Brings all that an output sums into step. A factor in the mix cannot wait, so it becomes a path.
 */
static bool align_sum(FwProfile *profile, size_t output, const Added *on_paths, size_t path_count,
                      Added *on_output, FwError *error)
{
    Added most = {0};
    for (size_t i = 0; i < path_count; i++) {
        most = profile->paths[i].output == output ? later_of(most, on_paths[i]) : most;
    }
    bool whole = true;
    for (size_t i = 0; whole && i < path_count; i++) {
        whole = profile->paths[i].output != output ||
                catch_up(&profile->paths[i].series, on_paths[i], most, profile->rate_hz, error);
    }
    double *mix = profile->outputs[output].mix;
    for (size_t input = 0; whole && total_frames(most) > 0 && input < profile->input_count;
         input++) {
        if (mix[input] != 0) {
            FwStageSeries *path = fw_profile_open_path(profile, input, output, error);
            whole = path && fw_series_append_trim(path, mix[input], 0, error) &&
                    catch_up(path, (Added){0}, most, profile->rate_hz, error);
            mix[input] = 0;
        }
    }
    for (FwRole role = 0; role < FW_ROLE_COUNT; role++) {
        on_output->frames[role] += most.frames[role];
    }
    return whole;
}

/** `added` is zeroed, and has room for each place of `from`. */
static bool convert_all(const FwProfile *from, FwProfile *to, Added *added, FwError *error)
{
    bool whole = true;
    for (size_t i = 0; whole && i < fw_profile_place_count(from); i++) {
        whole = convert_series(from, to, fw_profile_place(from, i), &added[i], error);
    }
    const Added *on_paths = added + from->input_count;
    Added *on_outputs = added + from->input_count + from->path_count;
    for (size_t n = 0; whole && n < from->output_count; n++) {
        whole = align_sum(to, n, on_paths, from->path_count, &on_outputs[n], error);
    }
    size_t frames = 0;
    whole = whole && align_channels(to, FW_ON_INPUT, added, &frames, error) &&
            align_channels(to, FW_ON_OUTPUT, on_outputs, &frames, error);
    if (whole && frames > 0) {
        fw_log_warning("running a profile made for %.0f Hz at %.0f Hz adds %.2f ms of delay",
                       from->rate_hz, to->rate_hz, 1000 * (double)frames / to->rate_hz);
    }
    return whole;
}

FwProfile *fw_profile_at_rate(const FwProfile *profile, double rate_hz, FwError *error)
{
    FwProfile *result =
        fw_rate_check(rate_hz, error) ? fw_profile_copy_outline(profile, error) : NULL;
    if (!result) {
        return NULL;
    }
    result->rate_hz = rate_hz;
    Added *added = calloc(fw_profile_place_count(profile), sizeof *added);
    const bool whole = added ? convert_all(profile, result, added, error) : FW_FAIL_MEMORY(error);
    free(added);
    return fw_profile_keep_if(whole, result);
}
