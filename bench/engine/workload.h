/* The filters and the signal that every contender gets. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum Routing {
    OWN_INPUTS,
    ONE_INPUT,   /**< Every output takes the first input, as in a crossover. */
    FULL_MATRIX, /**< A filter from each input to each output. */
    BASS_MATRIX, /**< The same, but only an output's own input has the full range. */
} Routing;

typedef struct Workload {
    size_t channels; /**< The outputs. */
    size_t taps;
    size_t period_frames;
    double rate_hz;
    Routing routing;
    size_t matrix_inputs;
} Workload;

typedef struct WorkloadPath {
    size_t input;
    size_t output;
    const float *taps;
    size_t tap_count;
} WorkloadPath;

size_t workload_input_count(const Workload *workload);
size_t workload_path_count(const Workload *workload);

/** A bass path is 0.4 s of noise that has nothing above 250 Hz. Others are workload_filter(). */
WorkloadPath workload_path(const Workload *workload, size_t index);

/** 24 bytes for each tap of each path, and 32 MB. */
size_t workload_allowed_bytes(const Workload *workload);

/** Noise that never decays, so that no contender can skip a partition. Its gain is about 1. */
const float *workload_filter(const Workload *workload, size_t channel);

/** Noise, well below any limiter, of workload_frames(). */
const float *workload_input(size_t channel);

/** A whole number of periods that is enough to bring every tap into play. */
size_t workload_frames(const Workload *workload);

size_t workload_periods(const Workload *workload, double seconds);

/** "2 × 4,096, 64" or "2 → 2 × 4,096, 64", until the next call. */
const char *workload_name(const Workload *workload);
