/*
 * The state-variable filters of level bins and loudness, laid out for the kernels: one to a lane.
 * They run at any alignment, and fastest from the start of a cache line.
 */
#pragma once

enum {
    /** Room for the most filters, in whole vectors of any width. The spare lanes are zero. */
    FW_FILTER_LANES = 80,
};

/** With g = tan(pi hz / rate): `warped` is g, `feedback` g + 1/Q, `drive` g / (1 + g feedback). */
typedef struct FwBinFilters {
    float warped[FW_FILTER_LANES];
    float feedback[FW_FILTER_LANES];
    float drive[FW_FILTER_LANES];
    float band_state[2][FW_FILTER_LANES]; /**< A bin is two band-passes in series. */
    float low_state[2][FW_FILTER_LANES];
    float sum[FW_FILTER_LANES]; /**< Of the squared output. */
    float sum_of_sums[FW_FILTER_LANES];
} FwBinFilters;

typedef struct FwBellCoefficients {
    float warped[FW_FILTER_LANES];
    float feedback[FW_FILTER_LANES];
    float drive[FW_FILTER_LANES];
    float from_band[FW_FILTER_LANES]; /**< What each state adds to the signal. */
    float from_low[FW_FILTER_LANES];
} FwBellCoefficients;

/** Sections in series, each with a first tap of 1, whose coefficients move in a straight line. */
typedef struct FwBellFilters {
    FwBellCoefficients start;
    FwBellCoefficients step;
    float band_state[FW_FILTER_LANES];
    float low_state[FW_FILTER_LANES];
    float gain, gain_step; /**< Of the whole cascade. */
    float steps_taken;
} FwBellFilters;
