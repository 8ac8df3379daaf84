/* Where a decay meets the noise. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/** A response that ends sooner after its peak shows too little to tell noise from decay. */
#define FW_SHORTEST_DECAY_SECONDS 0.25

/** The energy of one band of a response, in equal steps of time. */
typedef struct FwEnergyCurve {
    const double *energy;
    size_t count;
    size_t arrival; /**< The step that holds the direct sound. */
    double step_seconds;
} FwEnergyCurve;

typedef struct FwNoiseFloor {
    bool reached;  /**< If not, the sound is still decaying when the curve ends. */
    double energy; /**< Of the noise in one step, or else of the last of the decay. */
    size_t first;  /**< From this step up to `end`, sound outweighs noise. They hold the arrival. */
    size_t end;
} FwNoiseFloor;

/**
 * Lundeby's iteration between the noise level and the crossing point, but with no line fitted to
 * the decay, so that double slopes, beating modes and late echoes do not mislead it.
 */
FwNoiseFloor fw_find_noise_floor(const FwEnergyCurve *curve);

/** The length without the zeros that a file was padded with. */
size_t fw_frames_before_silence(const float *samples, size_t frames);

/** The same, also without what is quieter than a steady noise before it: a fade, or dither. */
size_t fw_frames_before_padding(const float *samples, size_t frames, double rate_hz);
