/* What the methods that end in an FIR filter share. */
#pragma once

#include "design/linear/goal.h"

/** How many taps to make: the options' number, or else enough for the bottom of the band. */
size_t fw_fir_length(const FwGoal *goal);

/** A transform long enough that the ideal response does not wrap round into `taps`. */
size_t fw_fir_transform_size(const FwGoal *goal, size_t taps);

/** The options' latency, or else `usual_frames`, and in any case no more than `most_frames`. */
size_t fw_fir_lead(const FwGoal *goal, size_t usual_frames, size_t most_frames);

/** `taps` of the response with this spectrum, of which `lead` come before its time 0. */
typedef struct FwCut {
    size_t taps;
    size_t lead;
} FwCut;

/** Cuts the response out with an asymmetric window, which tapers the outer half of each side. */
double *fw_fir_cut(FwScratch *scratch, const double complex *spectrum, size_t size, FwCut cut);

/**
 * `taps` of the filter that has the goal's gain and is `front` followed by a minimum-phase filter.
 * That filter makes up whatever gain `front` lacks, so `front` may be short and rough.
 */
double *fw_fir_complete(FwScratch *scratch, const FwGoal *goal, const double *front,
                        size_t front_taps, size_t taps);

/** `taps` of the minimum-phase filter that has the goal's gain. */
double *fw_fir_minimum_phase(FwScratch *scratch, const FwGoal *goal, size_t taps);

/** The 2 `lead` + 1 taps of the symmetric filter that comes closest to the goal's gain. */
double *fw_fir_linear_phase(FwScratch *scratch, const FwGoal *goal, size_t lead);

/** Appends the taps to a filter's one channel. */
bool fw_fir_add(FwProfile *filter, const double *taps, size_t count, FwError *error);
