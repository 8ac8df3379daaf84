/* A signal that follows a sweep, and so leaves delay, drift and the checks to it. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/stimulus.h"

/** Samples are as they left the output; a spec has its automatic values filled in. */
typedef struct FwTrailer {
    size_t (*frames)(const FwStimulusSpec *spec, double rate_hz);

    /** Fills `frames()` samples, with a peak of at most 1. */
    void (*render)(const FwStimulusSpec *spec, double rate_hz, float *samples);

    /**
     * Adds to a measurement that is otherwise complete. `recorded` is free of drift, and shifted so
     * that `played[n]` arrives at about `recorded[n]`, which goes on for the spec's decay time.
     */
    bool (*analyse)(const FwStimulusSpec *spec, const FwAnalysisOptions *options,
                    const float *played, const float *recorded, size_t frames,
                    FwMeasurement *measurement, FwError *error);
} FwTrailer;
