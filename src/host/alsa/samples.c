#include "host/alsa/samples.h"

#include "base/audio.h"

#include <string.h>

typedef struct Layout {
    size_t bytes;
    size_t significant_bytes; /**< The low ones, which come first. */
} Layout;

static const Layout layouts[] = {
    [FW_SAMPLES_FLOAT] = {4, 4}, [FW_SAMPLES_S32] = {4, 4}, [FW_SAMPLES_S24_PACKED] = {3, 3},
    [FW_SAMPLES_S24] = {4, 3},   [FW_SAMPLES_S16] = {2, 2},
};

size_t fw_sample_bytes(FwSampleFormat format)
{
    return layouts[format].bytes;
}

static int64_t full_scale(FwSampleFormat format)
{
    return (INT64_C(1) << 8 * layouts[format].significant_bytes) / 2;
}

void fw_samples_encode(FwSampleFormat format, const float *samples, size_t frames,
                       unsigned char *bytes, size_t stride_bytes, FwRandom *dither)
{
    const double scale = (double)full_scale(format);
    const bool dithers = format == FW_SAMPLES_S16 && fw_peak(samples, frames) > 0;
    for (size_t i = 0; i < frames; i++, bytes += stride_bytes) {
        const double sample = isnan(samples[i]) ? 0 : fw_clamp(samples[i], -1, 1);
        if (format == FW_SAMPLES_FLOAT) {
            memcpy(bytes, &(float){(float)sample}, sizeof(float));
            continue;
        }
        double steps = sample * scale;
        if (dithers) {
            steps += fw_random_uniform(dither);
            steps -= fw_random_uniform(dither);
        }
        const uint32_t word = (uint32_t)lrint(fw_clamp(steps, -scale, scale - 1));
        for (size_t byte = 0; byte < layouts[format].bytes; byte++) {
            bytes[byte] = (unsigned char)(word >> 8 * byte);
        }
    }
}

void fw_samples_decode(FwSampleFormat format, const unsigned char *bytes, size_t stride_bytes,
                       float *samples, size_t frames)
{
    const int64_t scale = full_scale(format);
    for (size_t i = 0; i < frames; i++, bytes += stride_bytes) {
        if (format == FW_SAMPLES_FLOAT) {
            memcpy(&samples[i], bytes, sizeof(float));
            samples[i] = isfinite(samples[i]) ? samples[i] : 0;
            continue;
        }
        /* The padding of a 24-bit sample may be anything, so the sign comes from bit 23. */
        int64_t word = 0;
        for (size_t byte = 0; byte < layouts[format].significant_bytes; byte++) {
            word |= (int64_t)bytes[byte] << 8 * byte;
        }
        samples[i] = (float)(word < scale ? word : word - 2 * scale) / (float)scale;
    }
}

void fw_samples_pick(FwSampleFormat format, const unsigned char *bytes, size_t channel_count,
                     const FwChannelMap *map, float *const *channels, size_t frames)
{
    const size_t size = layouts[format].bytes;
    for (size_t i = 0; i < map->count; i++) {
        if (map->channels[i] < channel_count) {
            fw_samples_decode(format, bytes + map->channels[i] * size, channel_count * size,
                              channels[i], frames);
        } else {
            memset(channels[i], 0, frames * sizeof(float));
        }
    }
}

void fw_samples_swap_bytes(FwSampleFormat format, unsigned char *bytes, size_t sample_count)
{
    const size_t size = layouts[format].bytes;
    for (size_t i = 0; i < sample_count; i++, bytes += size) {
        for (size_t low = 0, high = size - 1; low < high; low++, high--) {
            const unsigned char byte = bytes[low];
            bytes[low] = bytes[high];
            bytes[high] = byte;
        }
    }
}
