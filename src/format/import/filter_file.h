/* The taps in a file that a configuration names, read as the configuration says. */
#pragma once

#include "engine/convolver/convolver.h"
#include "format/audio/taps_file.h"
#include "format/import/named_file.h"

/** Of a file with no header. */
typedef struct FwTapsEncoding {
    FwRawFormat format; /**< FW_RAW_AUTO stands for text, with one tap on each line. */
    bool is_big_endian;
    size_t skipped_bytes;
    size_t skipped_lines;
    size_t most_taps; /**< 0 for all. */
} FwTapsEncoding;

/* Free `taps` whether or not these succeed. It has a rate of 0 if the file states none. */

bool fw_filter_file_decode(const FwNamedFile *file, FwTapsEncoding encoding, FwAudio *taps,
                           FwError *error);

/** An audio file, or else raw samples as their name and content suggest. */
bool fw_filter_file_recognise(const FwNamedFile *file, FwAudio *taps, FwError *error);

/** One channel of the taps. `number` counts from `first`, as the configuration does. */
bool fw_filter_file_channel(const FwAudio *taps, size_t number, size_t first, FwFir *fir,
                            FwError *error);

/** The other programs play a file at their own rate, whichever it states. So do we, and say so. */
void fw_filter_file_check_rate(const FwNamedFile *file, const FwAudio *taps, double rate_hz);
