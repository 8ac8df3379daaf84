/* What the takes show of a system that its configuration does not say. */
#pragma once

#include "design/system/seats.h"
#include "design/system/system.h"

/**
 * Finds subwoofers that have no crossover here, such as a receiver's, and a centre loudspeaker that
 * stands second, between left and right.
 */
void fw_system_recognise(FwSystem *system, const FwSeats *seats);
