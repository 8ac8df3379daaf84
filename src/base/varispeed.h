/*
 * A queue of sound that is read at a slightly different, and changing, speed: the bridge between
 * two clocks. libsoxr can vary its ratio too, but allocates as it runs and hides its delay.
 *
 * Up to 0.43 of the lower rate the error is below -110 dB. At a step of exactly 1, from a whole
 * backlog, the samples come out as they went in. One thread does both the writing and the reading.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct FwVarispeed FwVarispeed;

/**
 * `usual_step` is the input's nominal rate over the output's, and `capacity_frames` the greatest
 * backlog. NULL if memory runs out.
 */
FwVarispeed *fw_varispeed_new(size_t channels, double usual_step, size_t capacity_frames);
void fw_varispeed_free(FwVarispeed *varispeed);

/** The delay, in input frames, that the filter adds to the backlog. */
size_t fw_varispeed_delay(const FwVarispeed *varispeed);
size_t fw_varispeed_delay_at(double usual_step);

/** Realtime. Input frames that are written and not yet read, with their fraction. */
double fw_varispeed_backlog(const FwVarispeed *varispeed);

/** Realtime. Jumps to another backlog, which skips or repeats sound. */
void fw_varispeed_seek(FwVarispeed *varispeed, double backlog_frames);

/** Realtime. Forgets all sound, and starts with a backlog of silence. */
void fw_varispeed_clear(FwVarispeed *varispeed, double backlog_frames);

/** Realtime. False, with nothing written, if the backlog would pass the capacity. */
bool fw_varispeed_write(FwVarispeed *varispeed, const float *const *inputs, size_t frames);

/** Realtime. Turns the newest frames into silence, as far as they are still to be read. */
void fw_varispeed_erase(FwVarispeed *varispeed, size_t frames);

/** Realtime. Takes `step` input frames for each. False, with nothing read, if too few wait. */
bool fw_varispeed_read(FwVarispeed *varispeed, double step, float *const *outputs, size_t frames);
