#include "design/analysis/position.h"

#include "design/analysis/noise_cut.h"

#include <string.h>

static const double early_seconds = 0.02;

static const double snr_curve_octaves = 1.0 / 3;

/** Two estimates of one steady noise agree within this ratio of powers. */
static const double noise_tolerance = 2;

/** Rumble is this much denser than the noise in the midrange. */
static const double rumble_db = 10;
static const double midrange_hz = 1500;

/**
 * A take also knows of what does not show in its tail, such as a voice, and marks what it could not
 * measure. That is not lessened by the cut. Another tool's file has only its own tail.
 */
static double *noise_shares(FwScratch *scratch, const FwGrid *grid, const double *power,
                            const FwNoiseCut *cut, const FwMeasuredLevel *level)
{
    FW_SCRATCH(own);
    const bool is_take = isfinite(level->level_dbfs) && level->snr.count > 0;
    double *share = fw_grid_smooth(scratch, grid, power, FW_NOISE_OCTAVES);
    const double *narrow = fw_grid_smooth(&own, grid, power, snr_curve_octaves);
    for (size_t i = 0; i < grid->count; i++) {
        const double hz = grid->hz[i];
        const double noise = cut->noise.count ? fw_db_to_power(fw_curve_at(&cut->noise, hz)) : 0;
        share[i] = noise / share[i];
        if (is_take) {
            const double uncut = noise / fw_db_to_power(fw_curve_at(&cut->kept, hz));
            const double known =
                (narrow[i] + uncut - noise) / (1 + fw_db_to_power(fw_curve_at(&level->snr, hz)));
            share[i] += fmax(known - noise_tolerance * uncut, 0) / narrow[i];
        }
        share[i] = fmin(share[i], 1);
    }
    return share;
}

static double highest_rumble_hz(const FwNoiseCut *cut)
{
    const double midrange_db =
        fw_curve_at(&cut->noise, midrange_hz) - fw_curve_at(&cut->kept, midrange_hz);
    double highest_hz = 0;
    for (size_t i = 0; i < cut->noise.count && cut->noise.hz[i] < midrange_hz; i++) {
        if (cut->noise.value[i] - cut->kept.value[i] > midrange_db + rumble_db) {
            highest_hz = cut->noise.hz[i];
        }
    }
    return highest_hz;
}

FwPosition fw_position_of(FwScratch *scratch, const FwGrid *grid, const FwMeasurement *measurement,
                          const FwTimeWindow *window)
{
    FW_SCRATCH(own);
    const double rate_hz = grid->rate_hz;
    FwMeasurement *converted = NULL;
    if (measurement->response.rate_hz != rate_hz) {
        converted = fw_measurement_at_rate(measurement, rate_hz);
        measurement = converted;
    }
    FwPosition position = {
        .impulse = FW_TAKE(scratch, float, measurement->response.frames),
        .frames = measurement->response.frames,
        .arrival_frames = fw_measurement_arrival_frames(measurement),
        .weight = measurement->weight,
    };
    memcpy(position.impulse, fw_measurement_impulse(measurement), position.frames * sizeof(float));

    FwNoiseCut cut = {.frames = position.frames};
    if (!measurement->magnitude_only) {
        position.hum = fw_remove_response_hum(position.impulse, position.frames, rate_hz);
        cut = fw_noise_cut(&own, position.impulse, position.frames, rate_hz);
        position.frames = cut.frames;
        position.highest_rumble_hz = highest_rumble_hz(&cut);
    }
    position.power = fw_grid_power(scratch, grid, position.impulse, position.frames);
    position.noise_share = noise_shares(scratch, grid, position.power, &cut,
                                        &measurement->levels[measurement->main_level]);

    if (!measurement->magnitude_only && (window->damping > 0 || window->gate_ms > 0)) {
        fw_time_window_apply(window, position.impulse, position.frames, position.arrival_frames,
                             rate_hz);
        position.power = fw_grid_power(scratch, grid, position.impulse, position.frames);
    }
    fw_measurement_free(converted);
    return position;
}

/** A random field with a share s of the energy moves the level by (10 / ln 10) sqrt(2 s) dB. */
double fw_position_reverberance_db(const FwPosition *position, double rate_hz)
{
    const size_t early =
        fw_seconds_to_frames(position->arrival_frames / rate_hz + early_seconds, rate_hz);
    if (early >= position->frames) {
        return 0;
    }
    const size_t late = position->frames - early;
    const double share =
        fw_mean_square(position->impulse + early, late) * (double)late /
        (fw_mean_square(position->impulse, position->frames) * (double)position->frames);
    return 10 / M_LN10 * sqrt(2 * share);
}
