/* What follows the profile: each channel's delay and gain, then the limiters, and the meters. */
#pragma once

#include "base/numbers.h"
#include "engine/output/output_limits.h"
#include "engine/settings.h"

#include <stdint.h>

typedef struct FwOutputStage FwOutputStage;

/** What the stage does to a channel once its ramps have ended, limiting aside. */
typedef struct FwOutputPath {
    double gain; /**< Negative if inverted, and 0 if muted. */
    size_t delay_frames;
} FwOutputPath;

typedef struct FwChannelMeter {
    double peak_db; /**< Since the last reading. */
    double rms_db;  /**< Over about 300 ms; a full-scale sine reads -3 dB. */
    double level_gain_db;
    double peak_limit_db; /**< What the output's own limits take off, as `limiter_db`. */
    double rms_limit_db;
} FwChannelMeter;

typedef struct FwMeters {
    FwChannelMeter channels[FW_MAX_CHANNELS];
    double limiter_db; /**< The greatest reduction since the last reading, as a positive number. */
} FwMeters;

/** NULL if memory runs out. */
FwOutputStage *fw_output_stage_new(double rate_hz, size_t channels,
                                   const FwEngineSettings *settings);
void fw_output_stage_free(FwOutputStage *stage);

/* The rest is realtime. */

size_t fw_output_stage_latency_frames(const FwOutputStage *stage);

/** Any thread. The limits must be valid. */
void fw_output_stage_set_limits(FwOutputStage *stage, size_t channel, const FwOutputLimits *limits);

/** Audio thread. Drops the sound that it holds, and fades in again. Voice coils stay warm. */
void fw_output_stage_reset(FwOutputStage *stage);

/**
 * Audio thread, in place, on up to FW_BLOCK_FRAMES. Glides to each channel's path, whose delay is
 * in addition to the stage's own. Returns how many samples it had to scrub.
 */
size_t fw_output_stage_run(FwOutputStage *stage, const FwOutputPath *paths, float *const *buffers,
                           size_t frames);

/**
 * Realtime. Lets a block pass as it is, if it is silent, the stage holds no sound and nothing is
 * changing. Otherwise false, and the block must be run.
 */
bool fw_output_stage_skip(FwOutputStage *stage, const FwOutputPath *paths, float *const *buffers,
                          size_t frames);

void fw_output_stage_read_meters(FwOutputStage *stage, FwMeters *meters);
uint64_t fw_output_stage_limited_frames(const FwOutputStage *stage);
