#include "format/import/crossovers/passband.h"

#include "base/fft.h"
#include "base/numbers.h"
#include "engine/profile/high_pass.h"
#include "engine/profile/series.h"
#include "engine/stages/kinds.h"

enum {
    POINTS_PER_OCTAVE = 12
};

#define LOWEST_HZ 2.0
#define LOWEST_HEARD_HZ 14.0
#define HIGHEST_HEARD_HZ 20000.0
#define CORNER_DB 6.0
/** A lower knee may be a subsonic filter's, with a gentle crossover above it. */
#define LEAST_KNEE_HZ 60.0

/** A Linkwitz transform can lift the bass 20 dB over all else, and is no low-pass. */
static const double stop_depths_db[FW_CUT_SIDES] = {[FW_CUT_BASS] = 20, [FW_CUT_TREBLE] = 30};

FwPassbandGrid fw_passband_grid(double rate_hz)
{
    FwPassbandGrid grid = {rate_hz, .transform_frames = fw_next_power_of_two((size_t)rate_hz / 2)};
    const double bin_hz = rate_hz / (double)grid.transform_frames;
    for (; grid.count < FW_PASSBAND_POINTS; grid.count++) {
        const double hz = LOWEST_HZ * exp2((double)grid.count / POINTS_PER_OCTAVE);
        if (hz >= rate_hz / 2) {
            break;
        }
        grid.hz[grid.count] = bin_hz * round(hz / bin_hz);
    }
    return grid;
}

FwGridResponse fw_passband_constant(double gain)
{
    FwGridResponse response;
    for (size_t k = 0; k < FW_PASSBAND_POINTS; k++) {
        response.at[k] = gain;
    }
    return response;
}

FwGridResponse fw_passband_response(const FwPassbandGrid *grid, const FwStage *stage)
{
    FwGridResponse response = fw_passband_constant(1);
    const size_t frames = grid->transform_frames;
    if (stage->kind != FW_STAGE_FIR || stage->fir.count * grid->count < frames) {
        fw_stage_type(stage)->respond(stage, grid->rate_hz, grid->hz, grid->count, response.at);
        return response;
    }
    FW_SCRATCH(scratch);
    double complex *spectrum = FW_TAKE(&scratch, double complex, fw_fft_bins(frames));
    for (size_t k = 0; k < fw_fft_bins(frames); k++) {
        spectrum[k] = 1;
    }
    FwStage fir = *stage;
    fw_series_respond_at_bins(&(FwStageSeries){&fir, 1}, FW_ALL_STAGES, grid->rate_hz, frames,
                              spectrum);
    for (size_t k = 0; k < grid->count; k++) {
        response.at[k] = spectrum[lround(grid->hz[k] / grid->rate_hz * (double)frames)];
    }
    return response;
}

void fw_passband_multiply(FwGridResponse *product, const FwGridResponse *factor)
{
    for (size_t k = 0; k < FW_PASSBAND_POINTS; k++) {
        product->at[k] *= factor->at[k];
    }
}

double fw_passband_level_db(const FwPassbandGrid *grid, const FwGridResponse *response)
{
    double loudest = 0;
    for (size_t first = 0; first + POINTS_PER_OCTAVE <= grid->count; first++) {
        const size_t end = first + POINTS_PER_OCTAVE;
        double sum = 0;
        for (size_t k = first; k < end; k++) {
            sum += fw_power(response->at[k]);
        }
        if (grid->hz[first] >= LOWEST_HEARD_HZ && grid->hz[end - 1] <= HIGHEST_HEARD_HZ) {
            loudest = fmax(loudest, sum);
        }
    }
    return fw_power_to_db(loudest / POINTS_PER_OCTAVE);
}

/** A response as levels, in order from the end of the spectrum that may be cut off. */
typedef struct Walk {
    double hz[FW_PASSBAND_POINTS];
    double level_db[FW_PASSBAND_POINTS];
    size_t count;
} Walk;

static Walk walk_from(FwCutSide side, const FwPassbandGrid *grid, const FwGridResponse *response)
{
    Walk walk = {.count = grid->count};
    for (size_t i = 0; i < grid->count; i++) {
        const size_t k = side == FW_CUT_BASS ? i : grid->count - 1 - i;
        walk.hz[i] = grid->hz[k];
        walk.level_db[i] = fw_power_to_db(fw_power(response->at[k]));
    }
    return walk;
}

/** How far a point is below the loudest of the two octaves that follow it. */
static double rise_after_db(const Walk *walk, size_t point)
{
    double loudest_db = walk->level_db[point];
    for (size_t i = point; i < walk->count && i <= point + 2 * POINTS_PER_OCTAVE; i++) {
        loudest_db = fmax(loudest_db, walk->level_db[i]);
    }
    return loudest_db - walk->level_db[point];
}

FwCutOff fw_passband_cut_off(const FwPassbandGrid *grid, const FwGridResponse *response,
                             FwCutSide side)
{
    const Walk walk = walk_from(side, grid, response);
    const double stopped_db = fw_passband_level_db(grid, response) - stop_depths_db[side];
    size_t point = 0;
    while (point < walk.count && walk.level_db[point] <= stopped_db) {
        point++;
    }
    if (point == 0 || point == walk.count) {
        return (FwCutOff){0};
    }
    const double stop_hz = walk.hz[point - 1];
    const size_t knee = fw_high_pass_knee(walk.level_db, walk.count, point, POINTS_PER_OCTAVE);
    while (rise_after_db(&walk, point) > CORNER_DB) {
        point++;
    }
    /* Correction that rises on from the corner, as a horn's does, would carry it far too high. */
    if (side == FW_CUT_BASS && walk.hz[knee] >= LEAST_KNEE_HZ && point > knee + POINTS_PER_OCTAVE) {
        return (FwCutOff){walk.hz[knee], stop_hz};
    }
    const double before_db = rise_after_db(&walk, point - 1) - CORNER_DB;
    const double after_db = CORNER_DB - rise_after_db(&walk, point);
    const double share = before_db > 0 ? before_db / (before_db + after_db) : 0;
    return (FwCutOff){(1 - share) * walk.hz[point - 1] + share * walk.hz[point], stop_hz};
}

/** The mean level from one number of octaves past the corner to another, or at the grid's end. */
static double mean_level_db(const FwPassbandGrid *grid, const FwGridResponse *response,
                            double corner_hz, double near_octaves, double far_octaves)
{
    double sum_db = 0;
    for (int step = 0; step <= POINTS_PER_OCTAVE; step++) {
        const double octaves = log2(corner_hz / LOWEST_HZ) + near_octaves +
                               (far_octaves - near_octaves) * step / POINTS_PER_OCTAVE;
        const double point = fw_clamp(octaves * POINTS_PER_OCTAVE, 0, (double)grid->count - 1);
        sum_db += fw_power_to_db(fw_power(response->at[lround(point)]));
    }
    return sum_db / (POINTS_PER_OCTAVE + 1);
}

double fw_passband_contrast_db(const FwPassbandGrid *grid, const FwGridResponse *response,
                               FwCutSide side, double corner_hz)
{
    const double inward = side == FW_CUT_BASS ? 1 : -1;
    return mean_level_db(grid, response, corner_hz, 0.5 * inward, 1.5 * inward) -
           mean_level_db(grid, response, corner_hz, -1.5 * inward, -3 * inward);
}
