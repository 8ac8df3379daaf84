/* What a file of levels by frequency holds. */
#pragma once

#include "base/curve.h"

enum {
    FW_CURVE_MAX_POINTS = (1 << 21) + 1
};

/** A zeroed FwCurveFile may be freed. To keep `level` alone, copy it and free the rest. */
typedef struct FwCurveFile {
    FwCurve level;         /**< Two points or more, in dB. */
    FwCurve phase_degrees; /**< At the same frequencies, or empty. */
    double rate_hz;        /**< Of the measurement. 0 if it is not stated. */
    /** The RMS that a USB microphone gives for 94 dB SPL at 0 dB of input gain. NAN if unknown. */
    double sensitivity_dbfs;
    /** What an analogue microphone gives for 94 dB SPL, in dB re 1 V. NAN if not stated. */
    double sensitivity_dbv;
    double sens_factor_db; /**< As stated, or NAN. Only a UMIK-1's gives `sensitivity_dbfs`. */
} FwCurveFile;

static inline void fw_curve_file_free(FwCurveFile *file)
{
    fw_curve_free(&file->level);
    fw_curve_free(&file->phase_degrees);
    *file = (FwCurveFile){0};
}
