/* What libsndfile does not tell about the chunks of a WAV or AIFF file. */
#pragma once

#include "base/error.h"

#include <stdio.h>

/** Metadata is a "JUNK" chunk that starts with this, its NUL included. */
#define FW_METADATA_SIGNATURE "flatwave metadata"

/**
 * Fails if the file ends before its samples or its metadata do, which libsndfile lets pass.
 * Sets `metadata`, unless it is NULL, to a text to free() if there is one.
 */
bool fw_audio_chunks_check(FILE *stream, char **metadata, FwError *error);
