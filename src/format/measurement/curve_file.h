/* Levels by frequency, as text: microphone calibrations, targets and frequency responses. */
#pragma once

#include "base/file.h"
#include "format/text/curve_content.h"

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

/** The levels alone, which is all there is to a target. */
bool fw_curve_read(const char *path, FwCurve *level, FwError *error);
