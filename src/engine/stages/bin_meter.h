/* The level in each bin of a level table, measured beside the signal path. */
#pragma once

#include "engine/convolver/kernels/kernels.h"
#include "engine/profile/level_bins.h"

typedef struct FwBinAverage {
    double scale;  /**< From a weighted sum to the power of the white noise that gives it. */
    double share;  /**< How far each average moves in a reading. */
    double weight; /**< In the level of all bins together. */
    double carried;
    double power[2];
} FwBinAverage;

typedef struct FwBinMeter {
    FwBinFilters filters;
    size_t bins;
    size_t interval_frames;
    double most_excess; /**< As a ratio of powers. */
    FwBinAverage averages[FW_MAX_LEVEL_BINS];
} FwBinMeter;

/** Meters the first `bins` of the table, for a reading after every `interval_frames`. */
void fw_bin_meter_init(FwBinMeter *meter, const FwLevelBins *table, size_t bins,
                       size_t interval_frames, double rate_hz);

/* The rest are realtime. */
void fw_bin_meter_reset(FwBinMeter *meter);
void fw_bin_meter_listen(FwBinMeter *meter, const FwKernels *kernels, const float *input,
                         size_t frames);

/** Ends an interval, and gives each bin's level as a power. */
void fw_bin_meter_read(FwBinMeter *meter, double *power);

/** The time constant of the averaging in a bin at `hz`, which is done twice. */
double fw_bin_meter_seconds(double hz);
