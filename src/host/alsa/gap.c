#include "host/alsa/gap.h"

#include <string.h>

enum {
    FADE_FRAMES = 256
};

void fw_gap_fill(FwGap *gap, float *const *channels, size_t count, size_t frames)
{
    const size_t glide_frames = fw_min_size(frames, FADE_FRAMES);
    for (size_t n = 0; n < count; n++) {
        memset(channels[n], 0, frames * sizeof(float));
        for (size_t i = 0; gap->last[n] != 0 && i < glide_frames; i++) {
            channels[n][i] =
                gap->last[n] * (float)fw_raised_cosine(1 - (double)i / (double)glide_frames);
        }
        gap->last[n] = 0;
    }
    gap->risen_frames = 0;
}

void fw_gap_pass(FwGap *gap, float *const *channels, size_t count, size_t frames)
{
    for (size_t i = 0; i < frames && gap->risen_frames < FADE_FRAMES; i++) {
        const float gain = (float)fw_raised_cosine((double)gap->risen_frames++ / FADE_FRAMES);
        for (size_t n = 0; n < count; n++) {
            channels[n][i] *= gain;
        }
    }
    for (size_t n = 0; n < count; n++) {
        gap->last[n] = channels[n][frames - 1];
    }
}

void fw_gap_skip_fade(FwGap *gap)
{
    gap->risen_frames = FADE_FRAMES;
}
