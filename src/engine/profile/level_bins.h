/* Gain by level and frequency: what a level-bins stage is in a profile. */
#pragma once

#include "engine/profile/stage.h"

enum {
    FW_MAX_LEVEL_BINS = 64,
    FW_MAX_LEVEL_ROWS = 64,
};

/**
 * A bin's level is the power in a band around it, scaled so that white noise of L dBFS RMS, spread
 * over `noise_bandwidth_hz`, reads L in every bin. It is taken at the output: the gain that follows
 * the stage counts. Gains are interpolated between rows and bins, and held beyond the ends.
 */
typedef struct FwLevelBins {
    size_t bins;
    size_t rows;
    double hz[FW_MAX_LEVEL_BINS];       /**< Rising. */
    double level_db[FW_MAX_LEVEL_ROWS]; /**< Rising. */
    float gain_db[FW_MAX_LEVEL_ROWS][FW_MAX_LEVEL_BINS];
    double noise_bandwidth_hz;
    double width_octaves;  /**< Of each of the two band-passes that a bin hears through. */
    double most_excess_db; /**< No bin reads further than this above the level of all together. */
    double attack_ms;
    double release_ms;
    bool linked; /**< Each bin follows the loudest of the linked channels. */
} FwLevelBins;

static inline FwStage fw_stage_level_bins(const FwLevelBins *table)
{
    return (FwStage){.kind = FW_STAGE_LEVEL_BINS, .level_bins = table};
}

/** Refuses a table that the engine cannot run safely. */
bool fw_level_bins_check(const FwLevelBins *table, FwError *error);

/** Realtime. */
double fw_level_bin_gain_db(const FwLevelBins *table, size_t bin, double level_db);

/** The gain at any frequency, when every bin reads `level_db`. */
double fw_level_bins_gain_db(const FwLevelBins *table, double hz, double level_db);

/** The most by which any bin's gain rises above its gain for quiet sound. */
double fw_level_bins_most_extra_db(const FwLevelBins *table);

/** Multiplies each of `response` by what the engine makes of the table at a steady `level_db`. */
void fw_level_bins_respond(const FwLevelBins *table, double level_db, double rate_hz,
                           const double *hz, size_t count, double complex *response);
