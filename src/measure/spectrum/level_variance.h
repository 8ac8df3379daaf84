/* How flat a loudspeaker is at each level of a ladder, by Thomas's variance (his section 5.6). */
#pragma once

#include "base/setting.h"
#include "measure/measurement.h"

/** The band of Thomas's own figures. */
#define FW_VARIANCE_BAND_HZ ((FwRange){90, 16000})

typedef struct FwVarianceOptions {
    FwRange band_hz;       /**< Narrowed to what was measured. */
    const FwCurve *target; /**< What counts as flat, the microphone's response included. Or NULL. */
    bool by_octave;        /**< Weights octaves equally. Thomas weights hertz equally. */
} FwVarianceOptions;

/** Variances are in dB squared. */
typedef struct FwRowVariance {
    double level_dbfs;
    double gain_db;  /**< The mean over the band. */
    double variance; /**< About that mean. */
    /** What is left when the mean shape of all rows is taken out: no linear equaliser does better.
     */
    double level_variance;
} FwRowVariance;

typedef struct FwLevelVariance {
    size_t count; /**< The rows that were not lost, the quietest first. */
    FwRowVariance rows[FW_MAX_LEVELS];
    double variance; /**< The means over those rows. */
    double level_variance;
} FwLevelVariance;

/** A room's reflections count in `variance`, but cancel in `level_variance`. */
bool fw_level_variance(const FwMeasurement *ladder, const FwVarianceOptions *options,
                       FwLevelVariance *result, FwError *error);
