/* A user's file in memory, and what kind of file its content shows it to be. */
#pragma once

#include "format/audio/taps_file.h"
#include "format/file_kind.h"
#include "format/text/text.h"

/** A zeroed FwSource may be freed. */
typedef struct FwSource {
    const char *name; /**< Borrowed. */
    bool is_on_disk;  /**< Only then may it name other files. */
    FwFileKind kind;
    FwRawFormat sample_format;
    FwBytes bytes;
    FwText text; /**< For the kinds that are text, profiles aside. */
} FwSource;

/** Any `sample_format` but FW_RAW_AUTO says that the file holds raw samples. */
bool fw_source_read(const char *path, FwRawFormat sample_format, FwSource *source, FwError *error);

/** The same from a copy of `bytes`. */
bool fw_source_parse(const FwBytes *bytes, const char *name, FwSource *source, FwError *error);
void fw_source_free(FwSource *source);

/** Fails with a message that says what the file is, and that it is not `wanted`. */
bool fw_source_refuse(const FwSource *source, const char *wanted, FwError *error);

/** For audio files, and samples as text or raw. Refuses any other kind. */
bool fw_source_samples(const FwSource *source, FwSamples *samples, FwError *error);

/**
 * Sets a rate for a file that states none: `given_hz` unless it is 0, or else one in the file's
 * name. It is never assumed, since a wrong one moves every frequency of a filter.
 */
bool fw_source_choose_rate(const char *name, double given_hz, double *rate_hz, FwError *error);
