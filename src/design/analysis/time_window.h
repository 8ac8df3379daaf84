/*
 * Keeping the reliable part of an impulse response, after Morise and Kawahara.
 *
 * A resonance with damping ratio z has fallen to 1/r of its start when exp(-2 pi z f t) = 1/r.
 * Whatever comes later at that frequency is taken for noise or reflections.
 */
#pragma once

#include <stddef.h>

typedef struct FwTimeWindow {
    double damping; /**< z at 1 kHz. 0 keeps every frequency. */
    double slope;   /**< z falls as this power of frequency, from 0 to below 1. */
    double gate_ms; /**< Fades everything out by this long after the arrival, unless it is 0. */
} FwTimeWindow;

/** Works in place. What comes before `arrival_frames` stays. */
void fw_time_window_apply(const FwTimeWindow *window, float *impulse, size_t frames,
                          double arrival_frames, double rate_hz);
