/* Faults that show in the samples of a recording, and that resampling would blur. */
#pragma once

#include "measure/sync/alignment.h"

/** Refuses a recording whose peaks pile up at a ceiling, be it full scale or lower. */
bool fw_check_clipping(const FwAlignment *alignment, const FwAudio *recording, FwFailure *failure);

/** Refuses a recording that drops to digital silence while the stimulus sounds. */
bool fw_check_gaps(const FwAlignment *alignment, const FwAudio *recording, FwFailure *failure);
