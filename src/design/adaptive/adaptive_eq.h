/*
 * Live adaptation of one output's correction, from whatever is playing.
 *
 * Normalised LMS follows the path from the output to the microphone, and the correction is the
 * bounded inverse of that model. The correction is not part of the path, so the loop cannot howl.
 * The adapter is for one ordinary thread: it allocates, and must stay off the audio thread.
 */
#pragma once

#include "base/audio.h"
#include "design/options.h"

typedef enum FwAdapterState {
    FW_ADAPTER_LISTENING, /**< Finding the latency, or learning the path for the first time. */
    FW_ADAPTER_ADAPTING,
    FW_ADAPTER_SILENT,   /**< Frozen: nothing plays, or the microphone hears nothing. */
    FW_ADAPTER_DIVERGED, /**< Frozen until the model again explains what the microphone hears. */
} FwAdapterState;

/** "listening", "adapting", "silent" and "diverged", and then NULL. */
extern const char *const fw_adapter_state_names[];

typedef struct FwAdapterStatus {
    FwAdapterState state;
    double latency_seconds; /**< From the output to the microphone. 0 until it is found. */
    double residual_db;     /**< What the model leaves unexplained, over what is heard. */
    double deviation_db;    /**< Of the corrected model from the target, where it is trusted. */
} FwAdapterStatus;

typedef struct FwAdapter FwAdapter;

/**
 * Takes the band, target, microphone, boost and smoothing from `options`, and keeps no pointer.
 * `start` is the gain of the correction that plays now, or an empty curve if there is none:
 * adaptation sets out from it, and never raises its mean gain in the band.
 */
FwAdapter *fw_adapter_new(const FwDesignOptions *options, double rate_hz, const FwCurve *start,
                          FwError *error);
void fw_adapter_free(FwAdapter *adapter);

/**
 * `played` is what left the output, after the correction and the volume, and `heard` is what the
 * microphone gave in the same frames, up to a second behind. Any number of frames will do.
 */
void fw_adapter_feed(FwAdapter *adapter, const float *played, const float *heard, size_t frames);

FwAdapterStatus fw_adapter_status(const FwAdapter *adapter);

/**
 * If a new correction is due, which is at most twice a second, gives its taps for the caller to
 * free. They stand in place of the output's whole correction, are minimum-phase, and never exceed
 * 0 dB.
 */
bool fw_adapter_take_correction(FwAdapter *adapter, FwAudio *taps);
