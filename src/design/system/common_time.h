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
    /** Timed, but at some position from another moment than the reference that another has. */
    FwSet other_reference;
    FwSet presumed; /**< Timed, though flatwave made their takes and did not note whether it may. */
    /** The mean over the positions, less any delay in the crossover. */
    double arrival_seconds[FW_MAX_CHANNELS];
} FwCommonTime;

/** Whether it is from a release that kept no time base, with or without a loopback. */
bool fw_take_predates_time_base(const FwMeasurement *take);

/** There is a loudspeaker for each of the system's outputs, which may have no positions. */
FwCommonTime fw_common_time(const FwSystem *system, const FwProfile *laid,
                            const FwLoudspeaker *loudspeakers);

/** Says which loudspeakers are left out of time, and which one is late. */
void fw_common_time_warn(const FwCommonTime *time, const FwSystem *system);
