/* A line of text as a faint tone at a quarter of the rate, whose phase carries the bits. */
#pragma once

#include "base/audio.h"

#include <stdbool.h>

enum {
    FW_LABEL_SIZE = 512
};

size_t fw_label_frames(const char *text);
void fw_label_write(const char *text, float amplitude, float *samples);

/** Looks near the end of the sound, and sets `first` to the frame where the label starts. */
bool fw_label_read(const float *samples, size_t frames, char text[FW_LABEL_SIZE], size_t *first);
