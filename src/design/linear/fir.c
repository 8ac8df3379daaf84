#include "design/linear/fir.h"

#include "base/fft.h"

/** Cycles of the band's lowest frequency that a filter spans, within a range of durations. */
static const double resolving_cycles = 14;
static const FwRange usual_seconds = {0.04, 0.6};

/** A null in a front filter is not made up for beyond this. */
static const double least_front_gain = 0.01;

size_t fw_fir_length(const FwGoal *goal)
{
    if (goal->options->taps > 0) {
        return (size_t)goal->options->taps;
    }
    const double seconds = fw_clamp(resolving_cycles / goal->survey->band_hz.low, usual_seconds.low,
                                    usual_seconds.high);
    return fw_next_power_of_two(fw_seconds_to_frames(seconds, goal->rate_hz));
}

size_t fw_fir_transform_size(const FwGoal *goal, size_t taps)
{
    return fw_next_power_of_two(fw_max_size(2 * taps, (size_t)goal->rate_hz));
}

size_t fw_fir_lead(const FwGoal *goal, size_t usual_frames, size_t most_frames)
{
    const double asked_ms = goal->options->latency_ms;
    const double limit_ms = goal->options->most_lead_ms;
    if (limit_ms > 0) {
        most_frames = fw_min_size(most_frames, (size_t)(limit_ms * goal->rate_hz / 1000));
    }
    return fw_min_size(asked_ms > 0 ? (size_t)(asked_ms * goal->rate_hz / 1000) : usual_frames,
                       most_frames);
}

double *fw_fir_cut(FwScratch *scratch, const double complex *spectrum, size_t size, FwCut cut)
{
    FW_SCRATCH(own);
    const double *response = fw_fft_inverse(&own, spectrum, size);
    const size_t trail = cut.taps - 1 - cut.lead;
    double *taps = FW_TAKE(scratch, double, cut.taps);
    for (size_t n = 0; n < cut.taps; n++) {
        taps[n] = response[(size + n - cut.lead) % size] *
                  fw_window(n, cut.taps, cut.lead / 2, trail / 2);
    }
    return taps;
}

double *fw_fir_complete(FwScratch *scratch, const FwGoal *goal, const double *front,
                        size_t front_taps, size_t taps)
{
    FW_SCRATCH(own);
    const size_t size = fw_fir_transform_size(goal, taps);
    const double complex *front_bins = fw_fft(&own, front, front_taps, size);
    double *gain = fw_goal_gain(&own, goal, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        gain[k] /= fmax(cabs(front_bins[k]), least_front_gain);
    }
    double complex *bins = fw_minimum_phase(&own, gain, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] *= front_bins[k];
    }
    return fw_fir_cut(scratch, bins, size, (FwCut){taps, 0});
}

double *fw_fir_minimum_phase(FwScratch *scratch, const FwGoal *goal, size_t taps)
{
    const double wire = 1;
    return fw_fir_complete(scratch, goal, &wire, 1, taps);
}

double *fw_fir_linear_phase(FwScratch *scratch, const FwGoal *goal, size_t lead)
{
    FW_SCRATCH(own);
    const FwCut cut = {2 * lead + 1, lead};
    const size_t size = fw_fir_transform_size(goal, cut.taps);
    const double *gain = fw_goal_gain(&own, goal, size);
    double complex *bins = FW_TAKE(&own, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] = gain[k];
    }
    return fw_fir_cut(scratch, bins, size, cut);
}

bool fw_fir_add(FwProfile *filter, const double *taps, size_t count, FwError *error)
{
    FW_SCRATCH(scratch);
    float *narrowed = FW_TAKE(&scratch, float, count);
    for (size_t n = 0; n < count; n++) {
        narrowed[n] = (float)taps[n];
    }
    return fw_profile_add(filter, 0, fw_stage_fir(narrowed, count), error);
}
