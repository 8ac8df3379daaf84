/* Faults that show in the samples of a recording, and that resampling would blur. */
#pragma once

#include "measure/sync/alignment.h"

/** Refuses what is no recording at all, or an empty one. Every other step relies on this. */
bool fw_check_recording(const FwStimulus *stimulus, const FwAudio *recording, FwFindings *findings);

/** Refuses a recording whose peaks, while the stimulus sounds, pile up at any ceiling. */
bool fw_check_clipping(const FwAlignment *alignment, const FwAudio *recording,
                       FwFindings *findings);

/** Refuses a recording that drops to digital silence while the stimulus sounds. */
bool fw_check_gaps(const FwAlignment *alignment, const FwAudio *recording, FwFindings *findings);
