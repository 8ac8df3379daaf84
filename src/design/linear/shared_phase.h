/*
 * One excess phase for both loudspeakers of a pair. Were each given its own, their filters could
 * turn a centred sound against itself.
 */
#pragma once

#include "design/linear/goal.h"

typedef struct FwSharedPhase {
    FwScratch *scratch;
    /** Both sides' positions as one loudspeaker's. Unused if the phase is settled from the start.
     */
    FwSurvey survey;
    FwGoal goal;
    size_t fewest_positions; /**< Of either side. */
    bool settled;
    double *radians; /**< On the grid, once settled. NULL is minimum phase. */
} FwSharedPhase;

/** To be settled by the first side that asks. It lasts as long as the scratch. */
FwSharedPhase *fw_shared_phase_pool(FwScratch *scratch, const FwGoal *one, const FwGoal *other);

/** The excess phase that the other side's filter has already. */
FwSharedPhase *fw_shared_phase_of_filter(FwScratch *scratch, const FwGrid *grid,
                                         const FwProfile *filter);
