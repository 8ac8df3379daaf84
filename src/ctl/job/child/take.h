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

/** Counts as one step of the job. Leaves the music ducked, for the takes that follow. */
FwMeasurement *fw_take(FwChild *child, const FwTakePlan *plan, FwError *error);

/** Lets the music back before the job has ended. */
void fw_take_release(FwChild *child);

/** Ducks the music, and tells what the output stage does to the plan's channel. */
bool fw_take_duck(FwChild *child, const FwTakePlan *plan, FwOutputPath *path, FwError *error);

/** Sets the capture's channel, route and feed, has it played, and closes `fd`. */
bool fw_take_play(FwChild *child, const FwTakePlan *plan, FwCaptureBuffer *capture, int fd,
                  FwError *error);
