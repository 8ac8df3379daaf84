/* Levels by frequency, as text: microphone calibrations, targets and frequency responses. */
#pragma once

#include "base/curve.h"
#include "base/file.h"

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

bool fw_curve_file_read(const char *path, FwCurveFile *file, FwError *error);

/** The same from memory. `name` stands for the file in messages. */
bool fw_curve_file_parse(const FwBytes *bytes, const char *name, FwCurveFile *file, FwError *error);

/**
 * As above, and also refuses levels that no microphone has. `level` is the microphone's own
 * response, which is to be subtracted from what it measures.
 */
bool fw_calibration_read(const char *path, FwCurveFile *file, FwError *error);
bool fw_calibration_parse(const FwBytes *bytes, const char *name, FwCurveFile *file,
                          FwError *error);

void fw_curve_file_free(FwCurveFile *file);

/** The levels alone, which is all there is to a target. */
bool fw_curve_read(const char *path, FwCurve *level, FwError *error);
