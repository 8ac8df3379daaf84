/*
 * Live adaptation of one output's correction, from whatever is playing.
 *
 * Normalised LMS follows the path from the output to the microphone, and the correction is the
 * bounded inverse of that model. The correction is not part of the path, so the loop cannot howl.
 * It is for one ordinary thread: it allocates, and must stay off the audio thread.
 */
#pragma once

#include "base/audio.h"
#include "design/adaptive/status.h"
#include "design/options.h"

/** "listening", "adapting", "silent" and "diverged", and then NULL. */
extern const char *const fw_adaptive_eq_state_names[];

typedef struct FwAdaptiveEq FwAdaptiveEq;

/**
 * Takes the band, target, microphone, boost and smoothing from `options`, and keeps no pointer.
 * `start` is the gain of the correction that plays now, or an empty curve if there is none:
 * adaptation sets out from it, and never raises its mean gain in the band.
 */
FwAdaptiveEq *fw_adaptive_eq_new(const FwDesignOptions *options, double rate_hz,
                                 const FwCurve *start, FwError *error);
void fw_adaptive_eq_free(FwAdaptiveEq *eq);

/**
 * `played` is what left the output, after the correction and the volume, and `heard` is what the
 * microphone gave in the same frames, up to a second behind. Any number of frames will do.
 */
void fw_adaptive_eq_feed(FwAdaptiveEq *eq, const float *played, const float *heard, size_t frames);

FwAdaptiveEqStatus fw_adaptive_eq_status(const FwAdaptiveEq *eq);

/**
 * If a new correction is due, which is at most twice a second, gives its taps for the caller to
 * free. They stand in place of the output's whole correction, are minimum-phase, and never exceed
 * 0 dB.
 */
bool fw_adaptive_eq_take_correction(FwAdaptiveEq *eq, FwAudio *taps);
