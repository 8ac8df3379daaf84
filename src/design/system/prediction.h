/*
 * What is heard at each seat: each input through all the loudspeakers that it reaches, and left and
 * right together. The user's own bands are left out. All results last as long as the scratch.
 */
#pragma once

#include "design/loudspeaker.h"
#include "design/system/heard.h"
#include "design/system/system.h"

typedef struct FwSignalPrediction {
    FwSignal signal;
    FwTitle title;
    FwSet outputs; /**< Those that play some of it. */
    /** If not, their takes have no common time, and the sum is what it would be in phase. */
    bool timed;
    /** For left and right together the band ends at 500 Hz. Above that, a seat hears a comb. */
    FwAim aim;
    FwHeard before;
    FwHeard after;
    FwCurve drive[FW_MAX_CHANNELS]; /**< The true gain to each of `outputs`. */
    FwCurve tone;                   /**< What the user's own bands add. May be empty. */
} FwSignalPrediction;

typedef struct FwPrediction {
    FwSystem system;
    /** A signal is left out if it reaches an output that was not measured. */
    FwSignalPrediction *signals;
    size_t count;
} FwPrediction;

typedef struct FwPredictionRequest {
    /** With any layout over it. Its notes give the model, the band, the target and the microphone.
     */
    const FwProfile *profile;
    /** By output, measured without correction, with their positions in the same order. */
    const FwLoudspeaker *loudspeakers;
    size_t loudspeaker_count;
    /**
     * What `before` is heard through, with the same rate, channels and crossovers. If it is NULL,
     * that is the routing and the crossovers alone.
     */
    const FwProfile *rival;
} FwPredictionRequest;

bool fw_prediction_make(FwScratch *scratch, const FwPredictionRequest *request,
                        FwPrediction *prediction, FwError *error);

/** The signal's index, or FW_NONE if it was left out. */
static inline size_t fw_prediction_find(const FwPrediction *prediction, FwSignal signal)
{
    for (size_t s = 0; s < prediction->count; s++) {
        if (fw_signal_inputs(prediction->signals[s].signal) == fw_signal_inputs(signal)) {
            return s;
        }
    }
    return FW_NONE;
}

/** Holds a take that was played into a signal's inputs to the same aim. */
FwHeard fw_prediction_judge(FwScratch *scratch, const FwPrediction *prediction, size_t signal,
                            const FwMeasurement *take);

/** Whether it says more than the assessment of one output does. */
static inline bool fw_prediction_is_sum(const FwSignalPrediction *signal, const FwProfile *profile)
{
    return fw_set_count(signal->outputs) > 1 ||
           fw_profile_has_path_to(profile, fw_set_first(signal->outputs));
}
