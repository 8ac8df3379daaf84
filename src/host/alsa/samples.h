/* Between floats and the samples that cards take. */
#pragma once

#include "base/random.h"
#include "host/alsa/wiring.h"

size_t fw_sample_bytes(FwSampleFormat format);

/**
 * Realtime. Writes one channel, `stride_bytes` apart, clipped to full scale. 16-bit samples get
 * triangular dither, unless the whole block is silence: amplifiers that sleep can then sleep.
 */
void fw_samples_encode(FwSampleFormat format, const float *samples, size_t frames,
                       unsigned char *bytes, size_t stride_bytes, FwRandom *dither);

/** Realtime. What is not a number becomes silence. */
void fw_samples_decode(FwSampleFormat format, const unsigned char *bytes, size_t stride_bytes,
                       float *samples, size_t frames);

/** Realtime. Decodes the channels that `map` names out of interleaved frames. */
void fw_samples_pick(FwSampleFormat format, const unsigned char *bytes, size_t channel_count,
                     const FwChannelMap *map, float *const *channels, size_t frames);

/** Realtime. Between big-endian and little-endian. */
void fw_samples_swap_bytes(FwSampleFormat format, unsigned char *bytes, size_t sample_count);
