/* The built-in loudspeakers' own responses, with the faults of real ones. */
#pragma once

#include "engine/profile/biquad.h"
#include "sim/cabinets.h"

enum {
    FW_SIM_MOST_BANDS = 6,
    FW_SIM_MOST_DRIVERS = 3,
};

typedef struct FwSimDriver {
    double gain;
    bool beams; /**< So that less of its sound reaches the walls, and they take more of that. */
    double above_metres;             /**< From the cabinet's place. */
    double delay_ms;                 /**< Of its own electronics, or its depth behind the baffle. */
    FwBand bands[FW_SIM_MOST_BANDS]; /**< Up to the first that has no frequency. */
} FwSimDriver;

/** All that plays from one input. Gives how many that is. */
size_t fw_sim_drivers(const FwSimSpeaker *speaker, FwSimDriver drivers[FW_SIM_MOST_DRIVERS]);
