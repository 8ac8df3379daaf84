#include "measure/spectrum/level_variance.h"

#include "base/numbers.h"
#include "measure/spectrum/smoothing.h"

/* Thomas's sequences had bins of 21.5 Hz. A narrow band gets narrower ones. */
#define WIDEST_BIN_HZ 21.5
enum {
    LEAST_BINS = 32
};

typedef struct Grid {
    size_t bins;
    double low_hz;
    double bin_hz;
    double *weights; /* They sum to 1. */
} Grid;

static double centre_hz(const Grid *grid, size_t bin)
{
    return grid->low_hz + ((double)bin + 0.5) * grid->bin_hz;
}

static Grid grid_for(FwScratch *scratch, FwRange band_hz, bool by_octave)
{
    const double width_hz = band_hz.high - band_hz.low;
    const size_t bins = fw_max_size((size_t)ceil(width_hz / WIDEST_BIN_HZ), LEAST_BINS);
    const Grid grid = {bins, band_hz.low, width_hz / (double)bins, FW_TAKE(scratch, double, bins)};
    for (size_t bin = 0; bin < bins; bin++) {
        const double octaves = log2(1 + grid.bin_hz / (band_hz.low + (double)bin * grid.bin_hz));
        grid.weights[bin] =
            by_octave ? octaves / log2(band_hz.high / band_hz.low) : 1 / (double)bins;
    }
    return grid;
}

/* Gives the row's mean level, and leaves the deviations from it in `shape_db`. */
static double measure_row(const FwAudio *responses, size_t row, const Grid *grid,
                          const FwCurve *target, double *shape_db)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(
        fw_max_size(responses->frames, (size_t)(responses->rate_hz / WIDEST_BIN_HZ * LEAST_BINS)));
    const FwSpectrum spectrum = fw_spectrum_of(&scratch, fw_audio_channel(responses, row),
                                               responses->frames, size, responses->rate_hz);
    double mean_db = 0;
    for (size_t bin = 0; bin < grid->bins; bin++) {
        const double hz = centre_hz(grid, bin);
        shape_db[bin] = fw_power_to_db(fw_smooth_at(&spectrum, hz, log2(1 + grid->bin_hz / hz))) -
                        (target ? fw_curve_at(target, hz) : 0);
        mean_db += grid->weights[bin] * shape_db[bin];
    }
    for (size_t bin = 0; bin < grid->bins; bin++) {
        shape_db[bin] -= mean_db;
    }
    return mean_db;
}

static void add_variances(const Grid *grid, const double *shapes_db, FwLevelVariance *result)
{
    const double rows = (double)result->count;
    for (size_t bin = 0; bin < grid->bins; bin++) {
        double common_db = 0;
        for (size_t row = 0; row < result->count; row++) {
            common_db += shapes_db[row * grid->bins + bin] / rows;
        }
        for (size_t row = 0; row < result->count; row++) {
            const double shape_db = shapes_db[row * grid->bins + bin];
            result->rows[row].variance += grid->weights[bin] * fw_square(shape_db);
            result->rows[row].level_variance +=
                grid->weights[bin] * fw_square(shape_db - common_db);
        }
    }
    for (size_t row = 0; row < result->count; row++) {
        result->variance += result->rows[row].variance / rows;
        result->level_variance += result->rows[row].level_variance / rows;
    }
}

bool fw_level_variance(const FwMeasurement *ladder, const FwVarianceOptions *options,
                       FwLevelVariance *result, FwError *error)
{
    const FwAudio *responses = &ladder->response;
    const FwRange band_hz = {
        fmax(fmax(options->band_hz.low, ladder->low_hz), 1),
        fmin(fmin(options->band_hz.high, ladder->high_hz), responses->rate_hz / 2),
    };
    if (!(band_hz.low < band_hz.high)) {
        return FW_FAIL(error, FW_ERR_REFUSED, "nothing from %g to %g Hz was measured",
                       options->band_hz.low, options->band_hz.high);
    }
    FW_SCRATCH(scratch);
    const Grid grid = grid_for(&scratch, band_hz, options->by_octave);
    double *shapes_db = FW_TAKE(&scratch, double, responses->channels *grid.bins);
    *result = (FwLevelVariance){0};
    for (size_t row = 0; row < responses->channels; row++) {
        if (!ladder->levels[row].lost) {
            double *shape_db = shapes_db + result->count * grid.bins;
            result->rows[result->count++] = (FwRowVariance){
                .level_dbfs = ladder->levels[row].level_dbfs,
                .gain_db = measure_row(responses, row, &grid, options->target, shape_db),
            };
        }
    }
    add_variances(&grid, shapes_db, result);
    return true;
}
