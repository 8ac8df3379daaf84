/* What a take is to play, and where. */
#pragma once

#include "ctl/audio/capture_buffer.h"
#include "design/system/system.h"
#include "measure/stimulus.h"

typedef struct FwTakePlan {
    const FwProfile *laid; /**< What is playing. */
    int channel;           /**< From 1. Of a sum, the output that it is first of all meant for. */
    FwCaptureRoute route;  /**< A direct stimulus still passes the output's crossover. */
    FwStimulusSpec spec;
    int tries;
    const char *label;        /**< What is being done, for the progress. */
    FwTitle title;            /**< What it is done to. */
    FwSignal signal;          /**< Of a sum. */
    bool can_forgo_reference; /**< So one that is not heard uses up no tries. */
} FwTakePlan;

/** The outputs that play the stimulus. A timing reference is not among them. */
FwSet fw_take_plan_outputs(const FwTakePlan *plan);

/** The stimulus's share on each input. False if no input reaches the plan's channel. */
bool fw_take_plan_feed(const FwTakePlan *plan, float feed[FW_MAX_CHANNELS]);
