/*
 * Measurements as files; docs/measuring.md gives the format. fw_measurement_load() and
 * fw_measurement_save() are in the public header.
 */
#pragma once

#include "format/measurement/response_file.h"
#include "measure/measurement.h"

enum {
    FW_MEASUREMENT_VERSION = 1
};

/** As fw_measurement_load(), from a file that has been read. `name` stands for it in messages. */
FwMeasurement *fw_measurement_from_file(const FwResponseFile *file, const char *name,
                                        FwError *error);

/** Whether an audio file's metadata, which may be NULL, is that of a measurement. */
bool fw_measurement_recognise(const char *metadata);
