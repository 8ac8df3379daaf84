/*
 * The bass as a problem of least squares. A route takes one input to one loudspeaker:
 *
 *     drive = fixed + low_pass * taps          heard at a position = sum of gain * response * drive
 *
 * The taps, at the low rate, are the unknowns. `fixed` is the method's correction, on an input's
 * own loudspeaker. Drives and what is heard are scaled so that 1 is their usual size.
 */
#pragma once

#include "design/bass/bins.h"

#include <stdint.h>

enum {
    /** 0.3 s. Longer filters are no flatter between the positions. */
    FW_BASS_TAPS = 192
};

typedef struct FwBassRoute {
    size_t output;
    double unit;                     /**< The filter's gain for a drive of 1. */
    double gain;                     /**< `unit` over the level that is wanted at the seats. */
    const FwBassSpectrum *responses; /**< By position, through the loudspeaker's high-pass. */
    double start_seconds;            /**< Of the first tap. `low_pass` holds this delay. */
    FwBassSpectrum fixed;
    FwBassSpectrum low_pass;        /**< Zero for a way that plays no bass. */
    double ceiling[FW_BASS_BINS];   /**< Of the drive's power. */
    double effort[FW_BASS_BINS];    /**< The price of the drive's power. */
    double doubt[FW_BASS_BINS];     /**< The same, for what the measurements may have wrong. */
    double restraint[FW_BASS_BINS]; /**< The price of the taps' power. */
} FwBassRoute;

typedef struct FwBassInput {
    size_t input;
    FwBassRoute *routes;
    size_t route_count;
    size_t first_route;          /**< Counted through all inputs, as the taps are stored. */
    double *arrival_seconds;     /**< By position: when the bass should come. */
    double wanted[FW_BASS_BINS]; /**< The magnitude to be heard. */
    /** By position: what would be heard with a plain crossover, and nothing equalised. */
    FwBassSpectrum *plain;
} FwBassInput;

/** Inputs that sound together, and should add up in full. */
typedef struct FwBassMix {
    uint64_t inputs; /**< A bit for each of the problem's. */
    double weight;
} FwBassMix;

typedef struct FwBassProblem {
    FwBassInput *inputs;
    size_t input_count;
    size_t route_count;
    FwBassMix *mixes; /**< Each of two inputs or more. */
    size_t mix_count;
    size_t position_count;
    const double *weights; /**< By position. */
    double bottom_hz;      /**< The lowest that any loudspeaker plays. */
    double corner_hz;      /**< Of the high-pass in what is wanted. */
} FwBassProblem;

static inline size_t fw_bass_tap_count(const FwBassProblem *problem)
{
    return problem->route_count * FW_BASS_TAPS;
}
