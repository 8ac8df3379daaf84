/* One take: play a stimulus on one output, record the microphone, and analyse. */
#pragma once

#include "ctl/audio/capture_buffer.h"
#include "ctl/job/child/child.h"

typedef struct FwTakePlan {
    const FwProfile *laid; /**< What is playing. */
    int channel;           /**< From 1. */
    FwRoute route;         /**< A direct stimulus still passes the output's crossover. */
    FwStimulusSpec spec;
    int tries;
    const char *label; /**< For the progress. */
} FwTakePlan;

/** Counts as one step of the job. Leaves the music hushed, for the takes that follow. */
FwMeasurement *fw_take(FwWorker *worker, const FwTakePlan *plan, FwError *error);

/** Lets the music back before the job has ended. */
void fw_take_release(FwWorker *worker);

/** Hushes the music, and tells what the output stage does to the plan's channel. */
bool fw_take_hush(FwWorker *worker, const FwTakePlan *plan, FwOutputPath *path, FwError *error);

/** Sets the tape's channel, route and feed, has it played, and closes `fd`. */
bool fw_take_play(FwWorker *worker, const FwTakePlan *plan, FwTape *tape, int fd, FwError *error);
