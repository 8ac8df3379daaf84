#include "engine/profile/response.h"

#include "base/fft.h"
#include "engine/profile/feed.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>
#include <string.h>

enum {
    MATCHING_POINTS = 160
};

static const double matching_low_hz = 40;
static const double matching_high_hz = 16000;

void fw_profile_response(const FwProfile *profile, size_t output, FwRoles roles, const double *hz,
                         size_t count, double complex *response)
{
    for (size_t k = 0; k < count; k++) {
        response[k] = 1;
    }
    fw_series_respond(&profile->outputs[output].series, roles, profile->rate_hz, hz, count,
                      response);
}

double complex *fw_profile_spectrum(FwScratch *scratch, const FwProfile *profile, size_t output,
                                    FwRoles roles, size_t size)
{
    double complex *spectrum = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        spectrum[k] = 1;
    }
    fw_series_respond_at_bins(&profile->outputs[output].series, roles, profile->rate_hz, size,
                              spectrum);
    return spectrum;
}

size_t fw_profile_memory_frames(const FwProfile *profile, size_t output, FwRoles roles)
{
    return fw_series_memory_frames(&profile->outputs[output].series, roles, profile->rate_hz);
}

size_t fw_profile_latency_frames(const FwProfile *profile, size_t output, FwRoles roles)
{
    return fw_series_latency_frames(&profile->outputs[output].series, roles, profile->rate_hz);
}

/** Sets `bass_only` for an output that a matrix gives nothing but bass. */
static size_t output_latency_frames(const FwProfile *profile, size_t output, bool *bass_only)
{
    const FwFeedGrid grid = fw_feed_grid(profile->rate_hz);
    FwFeed feed;
    if (fw_profile_only_mixes(profile, output) ||
        !fw_feed_find_main(profile, &grid, output, &feed)) {
        *bass_only = false;
        return fw_profile_latency_frames(profile, output, FW_ALL_STAGES);
    }
    *bass_only = feed.bass_only;
    return fw_route_latency_frames(profile, &feed.route, FW_ALL_STAGES);
}

size_t fw_profile_output_latency_frames(const FwProfile *profile, size_t output)
{
    return output_latency_frames(profile, output, &(bool){false});
}

size_t fw_profile_greatest_latency_frames(const FwProfile *profile)
{
    size_t frames = 0;
    size_t bass_frames = 0;
    bool has_mains = false;
    for (size_t n = 0; n < profile->output_count; n++) {
        bool bass_only;
        const size_t own = output_latency_frames(profile, n, &bass_only);
        size_t *greatest = bass_only ? &bass_frames : &frames;
        *greatest = fw_max_size(*greatest, own);
        has_mains |= !bass_only && !fw_profile_is_silent(profile, n);
    }
    return has_mains ? frames : fw_max_size(frames, bass_frames);
}

/** A length to wrap the output's long filters around, with bins 4 Hz apart at most; 0 for none. */
static size_t wrapping_frames(const FwProfile *profile, size_t output)
{
    const size_t frames = fw_next_power_of_two((size_t)profile->rate_hz / 4);
    const FwOutput *own = &profile->outputs[output];
    for (size_t i = 0; i < own->stage_count; i++) {
        if (own->stages[i].kind == FW_STAGE_FIR && own->stages[i].fir.count > 2 * frames) {
            return frames;
        }
    }
    return 0;
}

/** At whole cycles in `frames`, a filter that is wrapped around them has the same response. */
static void respond_wrapped(const FwStage *stage, size_t frames, double rate_hz, const double *hz,
                            double complex *response)
{
    const bool wraps = frames > 0 && stage->kind == FW_STAGE_FIR && stage->fir.count > frames;
    float *taps = wraps ? calloc(frames, sizeof *taps) : NULL;
    for (size_t n = 0; taps && n < stage->fir.count; n++) {
        taps[n & (frames - 1)] += stage->fir.taps[n];
    }
    const FwStage quick = taps ? fw_stage_fir(taps, frames) : *stage;
    fw_stage_type(stage)->respond(&quick, rate_hz, hz, MATCHING_POINTS, response);
    free(taps);
}

double fw_profile_matching_gain(const FwProfile *profile, size_t output)
{
    const double high_hz = fmin(matching_high_hz, 0.45 * profile->rate_hz);
    const size_t frames = wrapping_frames(profile, output);
    double hz[MATCHING_POINTS];
    double complex crossover[MATCHING_POINTS];
    double complex rest[MATCHING_POINTS];
    for (size_t k = 0; k < MATCHING_POINTS; k++) {
        hz[k] = matching_low_hz * pow(high_hz / matching_low_hz, (double)k / (MATCHING_POINTS - 1));
        if (frames > 0) {
            hz[k] -= remainder(hz[k], profile->rate_hz / (double)frames);
        }
        crossover[k] = rest[k] = 1;
    }
    const FwOutput *own = &profile->outputs[output];
    for (size_t i = 0; i < own->stage_count; i++) {
        respond_wrapped(&own->stages[i], frames, profile->rate_hz, hz,
                        fw_stage_is_in(&own->stages[i], FW_BYPASSED_STAGES) ? rest : crossover);
    }

    const double latency = (double)fw_profile_latency_frames(profile, output, FW_BYPASSED_STAGES);
    double weights = 0;
    double power = 0;
    double in_phase = 0;
    for (size_t k = 0; k < MATCHING_POINTS; k++) {
        const double weight = fw_power(crossover[k]);
        weights += weight;
        power += weight * fw_power(rest[k]);
        in_phase += weight * creal(rest[k] * fw_unit_delay(-latency * hz[k], profile->rate_hz));
    }
    if (weights == 0) {
        return 0;
    }
    /* A filter that turns the phase every way has no polarity, and is taken as upright. */
    const double gain = sqrt(power / weights);
    return in_phase / weights < -gain / 2 ? -gain : gain;
}

/** The gain and the delay that stand for an output's main feed. False if it has none. */
static bool match_main_feed(const FwProfile *profile, size_t output, FwFeed *feed, double *gain,
                            size_t *frames)
{
    const FwFeedGrid grid = fw_feed_grid(profile->rate_hz);
    if (!fw_feed_find_main(profile, &grid, output, feed)) {
        return false;
    }
    *frames = fw_route_latency_frames(profile, &feed->route, FW_BYPASSED_STAGES);
    *gain = fw_feed_matching_gain(feed, &grid, *frames, profile->rate_hz) / feed->route.factor;
    return true;
}

bool fw_output_append_match(FwOutput *stand_in, const FwProfile *profile, size_t output,
                            FwError *error)
{
    FwProfile after_inputs = *profile;
    memset(after_inputs.inputs, 0, sizeof after_inputs.inputs);
    FwFeed feed;
    double gain;
    size_t frames;
    if (!fw_profile_has_path_to(profile, output) ||
        !match_main_feed(&after_inputs, output, &feed, &gain, &frames)) {
        gain = fw_profile_matching_gain(profile, output);
        frames = fw_profile_latency_frames(profile, output, FW_BYPASSED_STAGES);
    }
    return fw_series_append_trim(&stand_in->series, gain, (double)frames / profile->rate_hz, error);
}

double fw_profile_level_db(const FwProfile *profile)
{
    /* By whether a matrix gives the output only bass, which it may share out in any way. */
    double powers[2] = {0};
    size_t counts[2] = {0};
    for (size_t n = 0; n < profile->output_count; n++) {
        FwFeed feed = {0};
        double gain;
        if (!fw_profile_is_matrix(profile)) {
            gain = fw_profile_matching_gain(profile, n);
        } else if (!match_main_feed(profile, n, &feed, &gain, &(size_t){0})) {
            continue;
        }
        powers[feed.bass_only] += fw_square(gain);
        counts[feed.bass_only]++;
    }
    const bool by_bass = counts[false] == 0;
    return fw_power_to_db(powers[by_bass] / (double)fw_max_size(counts[by_bass], 1));
}
