/*
 * Takes of several outputs at one place, on one time axis. A microphone on its own clock, or behind
 * a bridge, is late by an amount that changes from take to take. So one loudspeaker plays a timing
 * reference in each, and all are shifted until it arrives when it did in the first.
 */
#pragma once

#include "ctl/job/child/take.h"
#include "design/system/system.h"

typedef struct FwTimedTakes {
    FwTakePlan plan; /**< What the takes share. */
    FwSystem system;
    FwTimingReference reference; /**< Its time is NAN until it has been heard here. */
    bool automatic;              /**< It was chosen here, and may be changed or given up. */
    bool awaits_drift;           /**< One is needed only if the microphone turns out to drift. */
} FwTimedTakes;

/** `outputs` are all that will be measured. One alone has nothing to keep time with. */
bool fw_timed_takes_begin(const FwChild *child, FwTimedTakes *takes, const FwTakePlan *plan,
                          FwSet outputs, FwError *error);

/** Goes on from the stored takes, which those of `outputs` at this position are to join. */
void fw_timed_takes_join(const FwChild *child, FwTimedTakes *takes, int position, FwSet outputs);

/** The plan for one output, with a stimulus that suits it, and no timing reference. */
FwTakePlan fw_timed_takes_plan(const FwTimedTakes *takes, size_t output);

/** Past the profile, and through the output's crossover. */
FwMeasurement *fw_timed_take(FwChild *child, FwTimedTakes *takes, size_t output, FwError *error);
