#include "engine/profile/response.h"

#include "base/fft.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>

enum {
    MATCHING_POINTS = 160
};

/** The stages that a matching gain stands in for. */
static const FwRoles replaced = FW_CORRECTION_STAGES | FW_TONE_STAGES;
static const double matching_low_hz = 40;
static const double matching_high_hz = 16000;

void fw_profile_response(const FwProfile *profile, size_t output, FwRoles roles, const double *hz,
                         size_t count, double complex *response)
{
    for (size_t k = 0; k < count; k++) {
        response[k] = 1;
    }
    const FwOutput *path = &profile->outputs[output];
    for (size_t i = 0; i < path->stage_count; i++) {
        const FwStage *stage = &path->stages[i];
        if (fw_stage_is_in(stage, roles)) {
            fw_stage_type(stage)->respond(stage, profile->rate_hz, hz, count, response);
        }
    }
}

/** Wrapping the taps around samples the spectrum exactly, however long they are. */
static void multiply_by_fir(double complex *spectrum, FwFir fir, size_t size)
{
    FW_SCRATCH(scratch);
    double *wrapped = FW_TAKE(&scratch, double, size);
    for (size_t n = 0; n < fir.count; n++) {
        wrapped[n % size] += fir.taps[n];
    }
    const double complex *response = fw_fft(&scratch, wrapped, size, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        spectrum[k] *= response[k];
    }
}

double complex *fw_profile_spectrum(FwScratch *scratch, const FwProfile *profile, size_t output,
                                    FwRoles roles, size_t size)
{
    const size_t bins = fw_fft_bins(size);
    double complex *spectrum = FW_TAKE(scratch, double complex, bins);
    double *hz = FW_TAKE(scratch, double, bins);
    for (size_t k = 0; k < bins; k++) {
        hz[k] = (double)k * profile->rate_hz / (double)size;
        spectrum[k] = 1;
    }
    const FwOutput *path = &profile->outputs[output];
    for (size_t i = 0; i < path->stage_count; i++) {
        const FwStage *stage = &path->stages[i];
        if (!fw_stage_is_in(stage, roles)) {
            continue;
        }
        if (stage->kind == FW_STAGE_FIR) {
            multiply_by_fir(spectrum, stage->fir, size);
        } else {
            fw_stage_type(stage)->respond(stage, profile->rate_hz, hz, bins, spectrum);
        }
    }
    return spectrum;
}

size_t fw_profile_memory_frames(const FwProfile *profile, size_t output, FwRoles roles)
{
    return fw_output_memory_frames(&profile->outputs[output], roles, profile->rate_hz);
}

size_t fw_profile_latency_frames(const FwProfile *profile, size_t output, FwRoles roles)
{
    const FwOutput *path = &profile->outputs[output];
    size_t frames = 0;
    for (size_t i = 0; i < path->stage_count; i++) {
        const FwStage *stage = &path->stages[i];
        if (fw_stage_is_in(stage, roles) && fw_stage_type(stage)->latency_frames) {
            frames += fw_stage_type(stage)->latency_frames(stage, profile->rate_hz);
        }
    }
    return frames;
}

size_t fw_profile_greatest_latency_frames(const FwProfile *profile)
{
    size_t frames = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        frames = fw_max_size(frames, fw_profile_latency_frames(profile, n, FW_ALL_STAGES));
    }
    return frames;
}

/** A length to wrap the output's long filters around, with bins 4 Hz apart at most; 0 for none. */
static size_t wrapping_frames(const FwProfile *profile, size_t output)
{
    const size_t frames = fw_next_power_of_two((size_t)profile->rate_hz / 4);
    const FwOutput *path = &profile->outputs[output];
    for (size_t i = 0; i < path->stage_count; i++) {
        if (path->stages[i].kind == FW_STAGE_FIR && path->stages[i].fir.count > 2 * frames) {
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
    const FwOutput *path = &profile->outputs[output];
    for (size_t i = 0; i < path->stage_count; i++) {
        respond_wrapped(&path->stages[i], frames, profile->rate_hz, hz,
                        fw_stage_is_in(&path->stages[i], replaced) ? rest : crossover);
    }

    const double latency = (double)fw_profile_latency_frames(profile, output, replaced);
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

bool fw_output_append_match(FwOutput *stand_in, const FwProfile *profile, size_t output,
                            FwError *error)
{
    const double gain = fw_profile_matching_gain(profile, output);
    const double seconds =
        (double)fw_profile_latency_frames(profile, output, replaced) / profile->rate_hz;
    return (gain == 1 || fw_output_append(stand_in, fw_stage_gain(gain), error)) &&
           (seconds == 0 || fw_output_append(stand_in, fw_stage_delay(seconds), error));
}

double fw_profile_level_db(const FwProfile *profile)
{
    double power = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        power += fw_square(fw_profile_matching_gain(profile, n));
    }
    return fw_power_to_db(power / (double)profile->output_count);
}
