/* Playing a stimulus on one output, within its caps and limits, and recording the microphone. */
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

/** How long the recording runs on either side of the stimulus, beyond what the daemon needs. */
typedef struct FwMargins {
    double before_s; /**< For sound that is still on its way. It is not in the recording. */
    double after_s;
} FwMargins;

/** A zeroed one may be released. */
typedef struct FwPlayback {
    FwAudio recording;         /**< A view of `capture`. */
    FwAnalysisOptions options; /**< The user's, with what is known of the path. */
    bool path_changed;         /**< Why it failed: the volume or a trim was moved. */
    FwCaptureBuffer *capture;
} FwPlayback;

/** Returns once all has been recorded. Leaves the music ducked. */
bool fw_playback_run(FwPlayback *playback, FwChild *child, const FwTakePlan *plan,
                     const FwStimulus *stimulus, FwMargins margins, FwError *error);
void fw_playback_release(FwPlayback *playback);

/** Lets the music back before the job has ended. */
void fw_take_release(FwChild *child);

/** Ducks the music, and tells what the output stage does to the plan's channel. */
bool fw_take_duck(FwChild *child, const FwTakePlan *plan, FwOutputPath *path, FwError *error);

/** Sets the capture's channel, route and feed, has it played, and closes `fd`. */
bool fw_take_play(FwChild *child, const FwTakePlan *plan, FwCaptureBuffer *capture, int fd,
                  FwError *error);
