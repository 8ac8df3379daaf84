#include "design/linear/shared_phase.h"

#include "base/fft.h"
#include "engine/profile/response.h"

static const double least_gain = 1e-6;

static double *mean_of(FwScratch *scratch, const FwGrid *grid, const double *a, const double *b)
{
    double *mean = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        mean[i] = (a[i] + b[i]) / 2;
    }
    return mean;
}

FwSharedPhase *fw_shared_phase_pool(FwScratch *scratch, const FwGoal *one, const FwGoal *other)
{
    const FwSurvey *a = one->survey;
    const FwSurvey *b = other->survey;
    FwSharedPhase *shared = FW_TAKE(scratch, FwSharedPhase, 1);
    *shared = (FwSharedPhase){
        scratch, *a, *one, .fewest_positions = fw_min_size(a->position_count, b->position_count)};
    FwSurvey *both = &shared->survey;
    both->position_count = a->position_count + b->position_count;
    both->positions = FW_TAKE(scratch, FwPosition, both->position_count);
    for (size_t p = 0; p < both->position_count; p++) {
        both->positions[p] =
            p < a->position_count ? a->positions[p] : b->positions[p - a->position_count];
        both->positions[p].weight /= 2;
    }
    const FwRange band_hz = fw_range_overlap(a->band_hz, b->band_hz);
    both->band_hz = fw_band_is_workable(band_hz) ? band_hz : a->band_hz;
    both->band = fw_grid_span(&a->grid, both->band_hz);
    both->average = mean_of(scratch, &a->grid, a->average, b->average);
    both->target_db = mean_of(scratch, &a->grid, a->target_db, b->target_db);
    both->reverberance_db = (a->reverberance_db + b->reverberance_db) / 2;
    both->has_phase = a->has_phase && b->has_phase;
    shared->goal.survey = both;
    shared->goal.gain_db = mean_of(scratch, &a->grid, one->gain_db, other->gain_db);
    return shared;
}

FwSharedPhase *fw_shared_phase_of_filter(FwScratch *scratch, const FwGrid *grid,
                                         const FwProfile *filter)
{
    FwSharedPhase *shared = FW_TAKE(scratch, FwSharedPhase, 1);
    shared->settled = true;
    const size_t latency = fw_profile_latency_frames(filter, 0, FW_ALL_STAGES);
    if (latency == 0) {
        return shared;
    }
    FW_SCRATCH(own);
    const size_t size = fw_next_power_of_two((size_t)(4 * grid->rate_hz));
    const double complex *bins = fw_profile_spectrum(&own, filter, 0, FW_ALL_STAGES, size);
    double *gain = FW_TAKE(&own, double, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        gain[k] = fmax(cabs(bins[k]), least_gain);
    }
    const double complex *least = fw_minimum_phase(&own, gain, size);
    double *radians = FW_TAKE(&own, double, fw_fft_bins(size));
    for (size_t k = 1; k < fw_fft_bins(size); k++) {
        const double wrapped =
            carg(bins[k] * conj(least[k])) + FW_TWO_PI * (double)k * (double)latency / (double)size;
        radians[k] = radians[k - 1] + remainder(wrapped - radians[k - 1], FW_TWO_PI);
    }
    shared->radians = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        shared->radians[i] = radians[lround(grid->hz[i] / grid->rate_hz * (double)size)];
    }
    return shared;
}
