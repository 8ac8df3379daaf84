/* Samples from a user's file: a filter's taps or an impulse response. */
#pragma once

#include "base/audio.h"
#include "base/file.h"

enum {
    /** In a file of text or raw samples. */
    FW_SAMPLES_MAX_FRAMES = 1 << 22
};

/** How raw samples are stored: always little-endian, and one channel. */
typedef enum FwRawFormat {
    FW_RAW_AUTO,
    FW_RAW_F32,
    FW_RAW_F64,
    FW_RAW_S16,
    FW_RAW_S24,
    FW_RAW_S24_IN_32,
    FW_RAW_S32,
} FwRawFormat;

/** By format. Ends in NULL. */
extern const char *const fw_raw_format_names[];

/** Of one sample. */
size_t fw_raw_format_bytes(FwRawFormat format);

/** A zeroed FwSamples may be freed. */
typedef struct FwSamples {
    FwAudio audio;        /**< Its rate is 0 if the file states none. */
    char *metadata;       /**< Of a WAV file that flatwave wrote, or NULL. */
    double start_seconds; /**< The time of the first sample, where the file says. */
    const char *form;     /**< What the file was read as, in words. */
} FwSamples;

void fw_samples_free(FwSamples *samples);

/** Whether the name ends as raw samples' names do: .raw, .pcm, .dbl and the like. */
bool fw_raw_samples_named(const char *name);

/** With FW_RAW_AUTO, goes by the name and by which reading gives sensible samples. */
bool fw_raw_samples_parse(const FwBytes *bytes, const char *name, FwRawFormat format,
                          FwSamples *samples, FwError *error);
