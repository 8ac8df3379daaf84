/* Level and timing between whole loudspeakers, which put the image in the centre at the first seat.
 */
#pragma once

#include "design/system/corrected.h"

/**
 * Moves each loudspeaker that has a designed way among `mains`, with all its ways, to their mean
 * level in the midrange. Gives the outputs that are left, being too far from the rest.
 */
FwSet fw_balance_levels(FwCorrected *corrected, FwSet mains);

/** The same for the arrival of the direct sound, where the takes have a common time. */
void fw_balance_arrivals(FwCorrected *corrected, FwSet mains);
