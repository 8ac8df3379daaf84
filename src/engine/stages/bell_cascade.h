/*
 * A minimum-phase equaliser with no delay, whose curve may move while it plays.
 *
 * The curve is given as a gain at each of some frequencies. Each has a bell, and the lowest a shelf
 * as well. Their gains come from a least-squares fit, so that overlapping bells add up to the curve
 * and not to more. A flat curve is exactly a plain gain.
 */
#pragma once

#include "engine/convolver/kernels/kernels.h"
#include "engine/profile/level_bins.h"
#include "engine/stages/lanes.h"

enum {
    FW_MAX_BELLS = FW_MAX_LEVEL_BINS + 1,
    FW_BELL_GROUPS = FW_LANE_GROUPS(FW_MAX_BELLS),
};

/** Frequencies above this share of the rate are left out. */
#define FW_HIGHEST_BELL_SHARE 0.47

/** Plain data, which may be copied. */
typedef struct FwBellCascade {
    FwBellFilters filters;
    FwBellCoefficients target;
    float gain_target;
    double rate_hz;
    size_t points; /**< The frequencies that this rate has room for. */
    size_t sections;
    FwBand bands[FW_MAX_BELLS];
    double warped[FW_MAX_BELLS];                    /**< tan(pi hz / rate) */
    FwLanes fit[FW_MAX_LEVEL_BINS][FW_BELL_GROUPS]; /**< Section gains for 1 dB at each point. */
    double plain_db;                                /**< The gain besides the sections. */
} FwBellCascade;

/** Starts flat. `hz` rises, and has from 2 to FW_MAX_LEVEL_BINS entries. */
void fw_bell_cascade_init(FwBellCascade *cascade, const double *hz, size_t count, double rate_hz);

/** Realtime. Forgets the sound so far, and takes this curve at once. */
void fw_bell_cascade_reset(FwBellCascade *cascade, const double *gain_db);

/** Realtime. Moves to this curve over exactly `frames`, after which it must be called again. */
void fw_bell_cascade_glide(FwBellCascade *cascade, const double *gain_db, size_t frames);

/** Realtime. `input` and `output` may be the same buffer. */
void fw_bell_cascade_run(FwBellCascade *cascade, const FwKernels *kernels, const float *input,
                         float *output, size_t frames);

/** Multiplies each of `response` by the response at that `hz`, for the curve given last. */
void fw_bell_cascade_respond(const FwBellCascade *cascade, const double *hz, size_t count,
                             double complex *response);

/** The Q of a band this wide, allowing for how the bilinear transform narrows high bands. */
double fw_band_q_for_octaves(double hz, double octaves, double rate_hz);

/** How often curves are worked out anew: about every 2.7 ms. */
size_t fw_control_frames(double rate_hz);
