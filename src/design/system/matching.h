/* The gain, delay and polarity that bring the outputs into line, and under the ceiling. */
#pragma once

#include "design/system/ways.h"

typedef struct FwMatching {
    FwCorrected corrected;
    FwWiring wiring;
    FwSet left_out;  /**< Designed jointly later, so that they have no say in the ceiling. */
    FwSet unmatched; /**< Too far in level from the rest. */
} FwMatching;

/**
 * The caller sets the wiring, `left_out`, and the system, seats and channels of `corrected`. One
 * channel or more must be designed. Those that are not keep their place among the others.
 */
void fw_match(FwScratch *scratch, FwMatching *matching);

/** The same after the filters were designed again. Delays and polarities stay. */
void fw_match_again(FwScratch *scratch, FwMatching *matching);

/** Sets each channel's `match`, and says what a listener should know of it. */
void fw_match_finish(const FwMatching *matching, FwChannel *channels);
