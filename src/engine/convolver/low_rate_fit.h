/*
 * Parting a filter into one for a lower rate, and a remainder for the full rate.
 *
 * Decimator, low-rate filter and interpolator together are a filter at the full rate, but for
 * aliasing. The low-rate taps are fitted to the filter by least squares, which takes up the delay
 * and the droop of the other two. The remainder is the exact difference, so however well that
 * went, the only errors are the aliasing and the quiet stretches of the remainder that are left
 * out.
 */
#pragma once

#include "engine/convolver/kernels/kernels.h"
#include "engine/convolver/prune.h"

enum {
    FW_MOST_DECIMATION = 256,
    /** How long decimator and interpolator are together, in frames of the low rate. */
    FW_LOW_RATE_SPAN = 2 * FW_RESAMPLING_SPAN,
};

/** The energy of the error, in parts of the filter's own: -123 dB, which leaves some for rounding.
 */
#define FW_LOW_RATE_ERROR 5e-13

/** The decimator's and the interpolator's symmetric filter: FW_RESAMPLING_SPAN `factor` taps. */
void fw_low_rate_window(size_t factor, float *window);

/** What decimator and interpolator make of low-rate taps of 1. */
typedef struct FwLowRateModel {
    size_t factor;
    double response[FW_LOW_RATE_SPAN * FW_MOST_DECIMATION];
    double overlap[FW_LOW_RATE_SPAN];  /**< The product of two taps' responses, by distance. */
    double aliasing[FW_LOW_RATE_SPAN]; /**< The same for what they alias. */
} FwLowRateModel;

/** `factor` is at most FW_MOST_DECIMATION. NULL if memory runs out; release it with free(). */
FwLowRateModel *fw_low_rate_model_new(size_t factor);

/** The taps from `first` to `end`. */
typedef struct FwTapSpan {
    size_t first;
    size_t end;
    bool cut_before; /**< There is treble before it, if only that of a sudden start. */
    bool cut_after;
} FwTapSpan;

/** The longest span that has next to nothing in the top octaves. Much cheaper than a fit. */
FwTapSpan fw_find_bass_span(FwFir fir);

typedef struct FwLowRateFit {
    FwPrunedFir low; /**< No taps if it would alias too much. */
    FwPrunedFir remainder;
} FwLowRateFit;

/** False if memory runs out. Release the fit either way. */
bool fw_low_rate_fit(FwFir fir, FwTapSpan bass, const FwLowRateModel *model, FwLowRateFit *fit);
void fw_low_rate_fit_release(FwLowRateFit *fit);
