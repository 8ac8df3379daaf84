/*
 * Audio files. In: whatever libsndfile reads. Out: 32-bit float WAV, whole or not at all.
 *
 * A WAV file can carry a text of flatwave's own, its metadata. It lies in a padding chunk after the
 * samples, which every other program skips.
 */
#pragma once

#include "base/audio.h"
#include "base/error.h"
#include "base/file.h"

enum {
    /** Of all channels together, in a file that is read whole. */
    FW_AUDIO_MAX_SAMPLES = 1 << 28,
    FW_AUDIO_MAX_METADATA_BYTES = 64 << 20,
};

/** Whether a file that starts with these bytes is an audio file. */
bool fw_audio_file_recognise(const FwBytes *bytes);

/**
 * Refuses a file that is empty, cut short, too large, or holds a sample that is not finite.
 * `metadata` may be NULL. Otherwise it is set to a text to free(), or to NULL if there is none.
 */
bool fw_audio_file_read(const char *path, FwAudio *audio, char **metadata, FwError *error);

/** The same from memory. `name` stands for the file in messages. */
bool fw_audio_file_parse(const FwBytes *bytes, const char *name, FwAudio *audio, char **metadata,
                         FwError *error);

/** `metadata` may be NULL. The rate is rounded to a whole number. */
bool fw_audio_file_write(const char *path, const FwAudio *audio, const char *metadata,
                         FwError *error);

/* Files of any length, a block at a time. */

typedef struct FwAudioShape {
    double rate_hz;
    size_t channels;
    size_t frames;
} FwAudioShape;

typedef struct FwAudioReader FwAudioReader;

FwAudioReader *fw_audio_reader_new(const char *path, FwAudioShape *shape, FwError *error);
void fw_audio_reader_free(FwAudioReader *reader);

/**
 * Fills the first `frames` of each channel of `block`, which has the file's number of channels.
 * It is an error to ask for more than is left. Samples come as they are, finite or not.
 */
bool fw_audio_reader_read(FwAudioReader *reader, FwAudio *block, size_t frames, FwError *error);

typedef struct FwAudioWriter FwAudioWriter;

/** Beyond 4 GiB the file is RF64. `metadata` may be NULL, and must outlast the writer. */
FwAudioWriter *fw_audio_writer_new(const char *path, FwAudioShape shape, const char *metadata,
                                   FwError *error);

/** Unless the file was committed, `path` stays as it was. */
void fw_audio_writer_free(FwAudioWriter *writer);

/** Appends the first `frames` of each channel of `block`. */
bool fw_audio_writer_write(FwAudioWriter *writer, const FwAudio *block, size_t frames,
                           FwError *error);

/** Puts the file in place, once it has all the frames of its shape. */
bool fw_audio_writer_commit(FwAudioWriter *writer, FwError *error);
