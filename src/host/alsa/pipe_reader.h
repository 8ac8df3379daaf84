/*
 * A thread that reads a named pipe or standard input into a ring, for the audio thread.
 *
 * It takes only whole frames, and drops the part of one that a writer leaves behind, so that the
 * next writer's samples are not read askew: that would be noise at full level.
 */
#pragma once

#include "host/host.h"

#include <pthread.h>
#include <stdatomic.h>

/** Fill in the first four, and zero the rest. */
typedef struct FwPipeReader {
    const char *path;     /**< NULL for standard input. */
    FwHostMemory *memory; /**< Has the descriptor. */
    size_t frame_bytes;
    size_t capacity_frames; /**< A power of two. */

    unsigned char *ring;
    atomic_size_t written_frames; /**< Both counts wrap. */
    atomic_size_t read_frames;
    atomic_bool ended; /**< Standard input has, for good. */

    pthread_t thread;
    bool started;
    atomic_bool stopping;
} FwPipeReader;

/** Makes the pipe if there is none. It stays open in `memory`. */
bool fw_pipe_reader_open(FwPipeReader *reader, FwError *error);
bool fw_pipe_reader_start(FwPipeReader *reader, int priority, FwError *error);
void fw_pipe_reader_close(FwPipeReader *reader);
