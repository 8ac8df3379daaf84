/* Another tool's signal as a stimulus. */
#pragma once

#include "measure/stimulus.h"

/** The samples of the channel with the highest peak. */
float *fw_loudest_channel(const FwAudio *audio);

/** Takes another tool's signal as a stimulus, from the loudest channel. Fails on silence. */
bool fw_stimulus_adopt(FwStimulus *stimulus, const FwAudio *audio, FwError *error);
