/* What the fuzz targets share: their entry point, and the properties that any result must have. */
#pragma once

#include "base/audio.h"
#include "base/file.h"
#include "engine/profile/profile.h"
#include "format/file_kind.h"

#include <stdint.h>

/** The name that every input goes by. */
#define FUZZ_NAME "input"

/** Each target defines this. `input` ends in a NUL, and the log is silenced. */
void fuzz(const FwBytes *input);

/* libFuzzer's entry point, which calls fuzz(). */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void require_at(bool holds, const char *property, const char *file, int line);

/** Aborts unless the property holds. */
#define require(property) require_at(property, #property, __FILE__, __LINE__)

/** Gives `accepted`. A refusal must have a message, and must not pass for a wrong call. */
bool is_accepted(bool accepted, const FwError *error);

/** Not empty, and finite. */
void require_sound_audio(const FwAudio *audio);

/** Imports the input as a file of this kind. It must be refused, or give a sound profile. */
void require_sound_import(const FwBytes *input, FwFileKind kind, double rate_hz);

/** It can be saved and read back unchanged. Frees it. */
void require_sound_profile(FwProfile *profile);
