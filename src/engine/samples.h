/* The plain loops over samples that surround the filters. All realtime; `input` may be `output`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

void fw_samples_scale(const float *input, float *output, size_t frames, float gain);
void fw_samples_add_scaled(const float *input, float *output, size_t frames, float gain);

/** Every sample is zero, of either sign. It stops at the first sound. */
bool fw_samples_are_silent(const float *samples, size_t frames);

/** Above any real signal, even one scaled as 32-bit integers, and far below overflow. */
#define FW_ABSURD_SAMPLE 1e10F

/** Copies, with silence for each sample that is NaN or beyond `most`. Returns how many were. */
size_t fw_samples_scrub(const float *input, float *output, size_t frames, float most);

typedef struct FwLevels {
    float peak;
    float energy; /**< The sum of squares. Not finite if any sample is not. */
} FwLevels;

/** Scales in place and measures the result, in one pass. */
FwLevels fw_samples_scale_and_measure(float *samples, size_t frames, float gain);
