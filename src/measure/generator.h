/* Laying a stimulus out, and making its samples. */
#pragma once

#include "measure/stimulus.h"

/** Checks `spec` and lays the stimulus out, `audio.frames` included, but makes no samples. */
bool fw_stimulus_plan(FwStimulus *stimulus, const FwStimulusSpec *spec, double rate_hz,
                      FwError *error);

/** The same, with the samples, which depend on nothing but the spec and the rate. */
bool fw_stimulus_make(FwStimulus *stimulus, const FwStimulusSpec *spec, double rate_hz,
                      FwError *error);
