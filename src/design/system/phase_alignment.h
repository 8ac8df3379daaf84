/*
 * The delay and polarity with which a junction sums best. At every seat and in every sixth of an
 * octave, the complex sum is compared with what the two sides would give in phase.
 */
#pragma once

#include "design/system/junction.h"

/** What is known beforehand, and decides between sums that are about as good. */
typedef struct FwExpectation {
    double lag_frames; /**< NAN leaves it to where the two sides' sounds begin. */
    bool polarity_is_right;
} FwExpectation;

/** Gives the change for the moving set, in whole frames. All outputs must have a common time. */
FwOffset fw_align_phase(const FwCorrected *corrected, const FwJunction *junction,
                        FwExpectation expected);
