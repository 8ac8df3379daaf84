#include "design/adaptive/increment.h"

#include "base/fft.h"
#include "design/analysis/grid.h"

static const FwRange audible_hz = {20, 20000};
static const double fade_ratio = 1.41;
static const double smoothing_octaves = 1.0 / 24;
static const double cycles_kept = 12;
static const double longest_seconds = 0.4;

static double *find_change_db(FwScratch *scratch, const FwGrid *grid, const FwCurve *start_db,
                              const FwAudio *adapted, FwRange band_hz)
{
    double *change_db = fw_grid_power(scratch, grid, adapted->samples, adapted->frames);
    double ceiling_db = 0;
    for (size_t i = 0; i < grid->count; i++) {
        change_db[i] = fw_power_to_db(change_db[i]) - fw_curve_at(start_db, grid->hz[i]);
        ceiling_db = fmax(ceiling_db, fw_curve_at(start_db, grid->hz[i]));
    }
    const FwSpan band =
        fw_grid_span(grid, (FwRange){fmax(band_hz.low, audible_hz.low),
                                     band_hz.high > 0 ? band_hz.high : audible_hz.high});
    const double mean_db = fw_span_mean(change_db, band);
    const double *smooth_db = fw_grid_smooth(scratch, grid, change_db, smoothing_octaves);
    for (size_t i = 0; i < grid->count; i++) {
        const double hz = grid->hz[i];
        const double share =
            (band_hz.low > 0 ? fw_octave_ramp(hz, band_hz.low, band_hz.low * fade_ratio) : 1) *
            (band_hz.high > 0 ? fw_octave_ramp(hz, band_hz.high, band_hz.high / fade_ratio) : 1);
        change_db[i] = fmin(share * (smooth_db[fw_span_nearest(band, i)] - mean_db),
                            ceiling_db - fw_curve_at(start_db, hz));
    }
    return change_db;
}

FwAudio fw_adaptive_increment(const FwCurve *start_db, const FwAudio *adapted, FwRange band_hz)
{
    FW_SCRATCH(scratch);
    const FwGrid grid = fw_grid_new(&scratch, adapted->rate_hz);
    const double seconds = fmin(cycles_kept / fmax(band_hz.low, audible_hz.low), longest_seconds);
    FwAudio taps = fw_audio_new(grid.rate_hz, 1, fw_seconds_to_frames(seconds, grid.rate_hz));
    const size_t size = 8 * fw_next_power_of_two(taps.frames);
    double *gain = fw_grid_at_bins(
        &scratch, &grid, find_change_db(&scratch, &grid, start_db, adapted, band_hz), size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        gain[k] = fw_db_to_gain(gain[k]);
    }
    const double *impulse = fw_fft_inverse(&scratch, fw_minimum_phase(&scratch, gain, size), size);
    for (size_t n = 0; n < taps.frames; n++) {
        const double fade = fw_raised_cosine(2 * (double)(taps.frames - n) / (double)taps.frames);
        taps.samples[n] = (float)(fade * impulse[n]);
    }
    return taps;
}
