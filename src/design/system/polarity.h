/* Finding loudspeakers that are wired backwards, from their direct sound. */
#pragma once

#include "design/channel.h"
#include "design/system/seats.h"
#include "design/system/system.h"

typedef struct FwWiring {
    /** The outputs to invert. A loudspeaker goes by its lowest way, against the other ones. */
    FwSet reversed;
    /** The subwoofers and higher ways for which the takes leave no doubt. */
    FwSet certain;
} FwWiring;

/** Of two that oppose each other, the one whose sound starts by falling is the reversed one. */
FwWiring fw_find_wiring(const FwSystem *system, const FwSeats *seats, const FwChannel *channels);
