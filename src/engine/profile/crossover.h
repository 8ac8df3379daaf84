/* The filters that give a driver its band. */
#pragma once

#include "engine/profile/profile.h"

enum {
    FW_MAX_CROSSOVER_ORDER = 16
};

typedef enum FwSlopeFamily {
    FW_SLOPE_NONE,
    FW_SLOPE_LINKWITZ_RILEY,
    FW_SLOPE_BUTTERWORTH,
    FW_SLOPE_LINEAR_PHASE, /**< The magnitude of Linkwitz-Riley, with no phase shift. */
} FwSlopeFamily;

typedef struct FwSlope {
    FwSlopeFamily family;
    double hz;
    size_t order; /**< 6 dB an octave each. Even, unless Butterworth. */
} FwSlope;

/** The ends of the band that a filter takes away. */
typedef struct FwEdges {
    bool high_pass;
    bool low_pass;
} FwEdges;

FwEdges fw_band_edges(FwBandShape shape);

/** Judged from the stage's response. */
FwEdges fw_stage_edges(const FwStage *stage, double rate_hz);

/** Appends crossover stages. With a linear-phase slope, that uses offline memory. */
bool fw_crossover_add(FwProfile *profile, size_t output, FwSlope high_pass, FwSlope low_pass,
                      FwError *error);
