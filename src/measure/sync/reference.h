/*
 * The acoustic timing reference: a chirp from another loudspeaker before the take, and again after
 * it. Times that count from its arrival depend neither on when the recording started nor on the
 * latency of the microphone's path.
 */
#pragma once

#include "measure/sync/timing.h"

typedef struct FwReference {
    double delay_frames; /**< Of its direct sound. */
    FwDrift drift;
    FwTimingReference kept; /**< On a time axis that starts at that sound. */
} FwReference;

/** `delay_frames` is that of the stimulus itself. Refuses a recording that lacks the chirp. */
bool fw_find_reference(const FwStimulus *stimulus, const FwAudio *recording,
                       const FwSpectrum *noise, ptrdiff_t delay_frames, FwReference *reference,
                       FwFindings *findings);
