/* Playing a stimulus, within its caps and limits, and recording the microphone. */
#pragma once

#include "ctl/job/child/child.h"
#include "ctl/job/child/take_plan.h"

/** How long the recording runs on either side of the stimulus, beyond what the daemon needs. */
typedef struct FwMargins {
    double before_s; /**< For sound that is still on its way. It is not in the recording. */
    double after_s;
} FwMargins;

/** A zeroed one may be released. */
typedef struct FwPlayback {
    FwAudio recording;             /**< A view of `capture`. */
    FwAnalysisOptions options;     /**< The user's, with what is known of the path. */
    bool path_changed;             /**< Why it failed: the volume or a trim was moved. */
    double reference_trim_seconds; /**< The delay that a timing reference's own trim adds. */
    FwCaptureBuffer *capture;
} FwPlayback;

/** Returns once all has been recorded. Leaves the music ducked. */
bool fw_playback_run(FwPlayback *playback, FwChild *child, const FwTakePlan *plan,
                     const FwStimulus *stimulus, FwMargins margins, FwError *error);
void fw_playback_release(FwPlayback *playback);

/** Lets the music back before the job has ended. */
void fw_take_release(FwChild *child);

/** Ducks the music, and tells what the output stage does to an output. A change of that ends the
 * take. */
bool fw_take_duck(FwChild *child, size_t output, FwOutputPath *path, FwError *error);

/** Sets the capture's channel, route and feed, has it played, and closes `fd`. */
bool fw_take_play(FwChild *child, const FwTakePlan *plan, FwCaptureBuffer *capture, int fd,
                  FwError *error);
