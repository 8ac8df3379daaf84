/* Whether a sound that is known beforehand, such as a stimulus, will pass an output untouched. */
#pragma once

#include "base/error.h"
#include "engine/output/output_limits.h"
#include "engine/settings.h"

/** How much louder the sound could leave the volume and trims with no limit acting on it. */
bool fw_output_headroom_db(const FwEngineSettings *settings, const FwOutputLimits *limits,
                           double rate_hz, const float *samples, size_t frames, double *headroom_db,
                           FwError *error);
