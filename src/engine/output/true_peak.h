/* The peaks between the samples, found by oversampling four times as in ITU-R BS.1770. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    /** A reading is of the sound this many frames ago. */
    FW_TRUE_PEAK_DELAY_FRAMES = 24
};

typedef struct FwTruePeak FwTruePeak;

/** For one channel. NULL if memory runs out; release it with free(). */
FwTruePeak *fw_true_peak_new(void);

/* The rest is realtime. */

void fw_true_peak_reset(FwTruePeak *meter);

/**
 * Takes up to FW_BLOCK_FRAMES of samples that reach `sample_peak` at most, and gives the highest
 * point of the waveform from each frame to the next. Where none of them can be above `ceiling`, it
 * saves itself the work, and returns false.
 */
bool fw_true_peak_run(FwTruePeak *meter, const float *samples, size_t frames, float sample_peak,
                      float ceiling, float *peaks);
