#include "format/measurement/stimulus_label.h"

#include "base/numbers.h"

#include <limits.h>
#include <string.h>

enum {
    FRAMES_PER_BIT = 4,
    FRAMES_PER_BYTE = FRAMES_PER_BIT * CHAR_BIT,
    SEARCHED_FRAMES = 1 << 22,
};

/** Comes before the text, which ends in a NUL. */
static const char sync_word[] = "flatwave";
static const size_t sync_bytes = sizeof sync_word - 1;

static const float carrier[FRAMES_PER_BIT] = {1, 1, -1, -1};

size_t fw_label_frames(const char *text)
{
    return (sync_bytes + strlen(text) + 1) * FRAMES_PER_BYTE;
}

void fw_label_write(const char *text, float amplitude, float *samples)
{
    for (size_t n = 0; n < fw_label_frames(text); n++) {
        const size_t index = n / FRAMES_PER_BYTE;
        const int byte = index < sync_bytes ? sync_word[index] : text[index - sync_bytes];
        const bool bit = byte >> (n / FRAMES_PER_BIT % CHAR_BIT) & 1;
        samples[n] = (bit ? amplitude : -amplitude) * carrier[n % FRAMES_PER_BIT];
    }
}

static float demodulate(const float *samples)
{
    return samples[0] + samples[1] - samples[2] - samples[3];
}

static char read_byte(const float *samples)
{
    int byte = 0;
    for (size_t bit = 0; bit < CHAR_BIT; bit++) {
        byte |= (demodulate(samples + bit * FRAMES_PER_BIT) > 0) << bit;
    }
    return (char)byte;
}

/** How strongly the sync word stands here; 0 if it does not. */
static float sync_strength(const float *samples)
{
    for (size_t i = 0; i < sync_bytes; i++) {
        if (read_byte(samples + i * FRAMES_PER_BYTE) != sync_word[i]) {
            return 0;
        }
    }
    float strength = 0;
    for (size_t n = 0; n < sync_bytes * FRAMES_PER_BYTE; n += FRAMES_PER_BIT) {
        strength += fabsf(demodulate(samples + n));
    }
    return strength;
}

bool fw_label_read(const float *samples, size_t frames, char text[FW_LABEL_SIZE], size_t *first)
{
    const size_t sync_frames = sync_bytes * FRAMES_PER_BYTE;
    float best = 0;
    for (size_t n = frames - fw_min_size(frames, SEARCHED_FRAMES); n + sync_frames <= frames; n++) {
        const float strength = sync_strength(samples + n);
        if (strength > best) {
            best = strength;
            *first = n;
        }
    }
    if (best == 0) {
        return false;
    }
    const size_t start = *first + sync_frames;
    for (size_t i = 0; i < fw_min_size(FW_LABEL_SIZE, (frames - start) / FRAMES_PER_BYTE); i++) {
        text[i] = read_byte(samples + start + i * FRAMES_PER_BYTE);
        if (text[i] == '\0') {
            return true;
        }
    }
    return false;
}
