/* Where a response cuts off an end of the spectrum, as a crossover does and correction does not. */
#pragma once

#include "engine/profile/stage.h"

enum {
    /** Twelve an octave, from 2 Hz to half the highest rate. */
    FW_PASSBAND_POINTS = 200
};

typedef struct FwPassbandGrid {
    double rate_hz;
    double hz[FW_PASSBAND_POINTS];
    size_t count;
    size_t transform_frames; /**< Every frequency is a bin of a transform of this size. */
} FwPassbandGrid;

FwPassbandGrid fw_passband_grid(double rate_hz);

typedef struct FwGridResponse {
    double complex at[FW_PASSBAND_POINTS];
} FwGridResponse;

FwGridResponse fw_passband_constant(double gain);
FwGridResponse fw_passband_response(const FwPassbandGrid *grid, const FwStage *stage);
void fw_passband_multiply(FwGridResponse *product, const FwGridResponse *factor);

typedef enum FwCutSide {
    FW_CUT_BASS,   /**< A high-pass. */
    FW_CUT_TREBLE, /**< A low-pass. */
    FW_CUT_SIDES
} FwCutSide;

/** Zeroed for a response that does not cut that side off. */
typedef struct FwCutOff {
    double corner_hz; /**< Where it is 6 dB below the passband next to it. */
    double stop_hz;   /**< Where it is deep down, and stays so to the end of the spectrum. */
} FwCutOff;

FwCutOff fw_passband_cut_off(const FwPassbandGrid *grid, const FwGridResponse *response,
                             FwCutSide side);

/** How much more the response passes on one side of the corner than on the other. */
double fw_passband_contrast_db(const FwPassbandGrid *grid, const FwGridResponse *response,
                               FwCutSide side, double corner_hz);

/** The level of the loudest octave that can be heard. */
double fw_passband_level_db(const FwPassbandGrid *grid, const FwGridResponse *response);
