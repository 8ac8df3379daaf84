/* Which loudspeakers' takes count time from the same moment, so that they can be aligned. */
#pragma once

#include "design/loudspeaker.h"
#include "design/system/system.h"

typedef struct FwCommonTime {
    FwSet timed;
    /* Why the others are not. */
    FwSet levels_only;
    FwSet own_time; /**< Analysed with no loopback. */
    FwSet apart;    /**< Their files do not say, and no room would put them so far from the rest. */
    /** The mean over the positions, less any delay in the crossover. */
    double arrival_seconds[FW_MAX_CHANNELS];
} FwCommonTime;

/** There is a loudspeaker for each of the system's outputs, which may have no positions. */
FwCommonTime fw_common_time(const FwSystem *system, const FwProfile *laid,
                            const FwLoudspeaker *loudspeakers);

/** Says which loudspeakers are left out of time, and which one is late. */
void fw_common_time_warn(const FwCommonTime *time, const FwSystem *system);
