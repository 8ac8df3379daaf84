/* A response that was measured by any program, in whatever form it was saved. */
#pragma once

#include "base/audio.h"
#include "format/measurement/curve_file.h"

/** Either `impulse` or `curve` is filled in. A zeroed FwResponseFile may be freed. */
typedef struct FwResponseFile {
    FwAudio impulse;      /**< From an audio file, REW's text, a list of samples or raw samples. */
    char *metadata;       /**< Of a WAV file that flatwave wrote, or NULL. */
    double start_seconds; /**< The time of the first sample, where the file says. Otherwise 0. */
    FwCurveFile curve;    /**< From a frequency response as text. */
} FwResponseFile;

/**
 * `rate_hz` is for a file that states none, and may be 0. Then a rate in the file's name is used,
 * and without one the file is refused.
 */
bool fw_response_file_read(const char *path, double rate_hz, FwResponseFile *file, FwError *error);
void fw_response_file_free(FwResponseFile *file);
