/* One take: play a stimulus, analyse the recording, and recover from what spoils it.
 */
#pragma once

#include "ctl/job/child/playback.h"

/**
 * Counts as one step of the job. Leaves the music ducked, for the takes that follow. Times count
 * from when the stimulus left the output, with or without a timing reference.
 */
FwMeasurement *fw_take(FwChild *child, const FwTakePlan *plan, FwError *error);
