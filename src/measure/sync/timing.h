/* Where a stimulus lies in its recording, and how fast the microphone's clock ran. */
#pragma once

#include "measure/checks/findings.h"
#include "measure/stimulus.h"
#include "measure/sync/correlation.h"

/** A little over what is promised, which is 2,000. */
#define FW_MOST_DRIFT_PPM 3000.0

/** If so, a delay is always found, and it remains to check that the marks are there. */
bool fw_is_found_by_marks(const FwStimulus *stimulus);

/** With a ceiling wherever the stimulus allows one. */
FwNoiseFloor fw_stimulus_noise_floor(FwScratch *scratch, const FwStimulus *stimulus,
                                     const FwAudio *recording);

/** Finds how many frames late the direct sound is. Refuses a recording that lacks part of it. */
bool fw_find_delay(const FwStimulus *stimulus, const FwAudio *recording,
                   const FwNoiseFloor *noise_floor, ptrdiff_t *delay_frames, FwFindings *findings);

typedef struct FwDrift {
    double ppm;         /**< NAN if the marks do not tell. */
    bool worth_undoing; /**< It is surely not zero, and is large enough to matter. */
    double deviation_ppm;
} FwDrift;

/** From a stretch of the recording that should be heard again `between` frames later. */
FwDrift fw_find_drift_between(const FwAudio *recording, const FwSpectrum *noise, ptrdiff_t first,
                              size_t frames, size_t between);

FwDrift fw_find_drift(const FwStimulus *stimulus, const FwAudio *recording, const FwSpectrum *noise,
                      ptrdiff_t delay_frames);

/** The same for a foreign stimulus whose opening recurs. It needs no delay. */
FwDrift fw_find_drift_by_recurrence(const FwStimulus *stimulus, const FwAudio *recording);

/** How much of a recording belongs to a mark: the mark itself, and the pause after the first. */
static inline size_t fw_mark_window_frames(const FwStimulus *stimulus)
{
    return stimulus->rows[0].first - stimulus->marks[0].first;
}

/** A copy of `frames` frames from `first`, with silence for those outside the recording. */
float *fw_excerpt(FwScratch *scratch, const FwAudio *recording, ptrdiff_t first, size_t frames);
