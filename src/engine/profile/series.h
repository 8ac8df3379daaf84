/* Stages that run one after another. `roles` picks some of them; the rest count as a wire. */
#pragma once

#include "base/memory.h"
#include "engine/profile/stage.h"

enum {
    FW_MAX_STAGES = 256 /**< In one series. */
};

/** A zeroed series is a wire. */
typedef struct FwStageSeries {
    FwStage *stages;
    size_t stage_count;
} FwStageSeries;

/** Appends a copy of a stage that is known to be good. */
bool fw_series_append(FwStageSeries *series, FwStage stage, FwError *error);
bool fw_series_append_from(FwStageSeries *series, const FwStageSeries *from, FwRoles roles,
                           FwError *error);

/** Appends a gain and a delay, but not one that would do nothing. */
bool fw_series_append_trim(FwStageSeries *series, double gain, double delay_seconds,
                           FwError *error);

void fw_series_remove(FwStageSeries *series, FwRoles roles);

/** Frees the stages. */
void fw_series_clear(FwStageSeries *series);

/** Whether any stage is more than a gain or a delay. */
bool fw_series_filters(const FwStageSeries *series, FwRoles roles);

/** How long the impulse response takes to die away; 0 if it is a single frame. */
size_t fw_series_memory_frames(const FwStageSeries *series, FwRoles roles, double rate_hz);

/** Delays, plus the place of each FIR filter's greatest tap. */
size_t fw_series_latency_frames(const FwStageSeries *series, FwRoles roles, double rate_hz);

/** Multiplies each of `response` by the small-signal response at that `hz`. */
void fw_series_respond(const FwStageSeries *series, FwRoles roles, double rate_hz, const double *hz,
                       size_t count, double complex *response);

/** Offline. The same, quickly, at the `size / 2 + 1` bins of a transform of `size` points. */
void fw_series_respond_at_bins(const FwStageSeries *series, FwRoles roles, double rate_hz,
                               size_t size, double complex *spectrum);
