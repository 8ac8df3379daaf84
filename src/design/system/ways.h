/* Setting ways and subwoofers against the outputs that they share a sound with. */
#pragma once

#include "design/system/corrected.h"
#include "design/system/polarity.h"

typedef struct FwJoining {
    FwCorrected *corrected;
    FwWiring wiring;
    bool levels_only; /**< Delays and polarities are settled already. */
    FwSet too_weak;   /**< Gains the outputs that are left at the gain of the others. */
} FwJoining;

/** Sets a loudspeaker's higher ways against its lowest, which stays. All must be designed. */
void fw_join_ways(FwJoining *joining, FwSet ways);

/** Sets the subwoofers against each other, and against the mains, which stay. */
void fw_join_subwoofers(FwJoining *joining, FwSet subwoofers, FwSet mains);
