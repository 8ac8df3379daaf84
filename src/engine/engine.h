/*
 * The engine as the daemon sees it, beyond <flatwave/engine.h>.
 *
 *     inputs -> scrub -> loudness -> chain or bypass | delay -> volume, trims, mute -> limiter
 *               fw_engine_correct()                  | fw_engine_finish()
 *
 * The setters are lock-free and realtime, are ramped, and start to act in the next call. Those
 * that take a number or a channel refuse one that is out of range, and change nothing.
 */
#pragma once

#include "base/setting.h"
#include "engine/output/loudness.h"
#include "engine/profile/profile.h"

#include <flatwave/engine.h>

#include <stdint.h>

enum {
    FW_MAX_VOLUME_DB = 24, /**< Also the limit on a trim. */
    FW_MAX_TRIM_DELAY_MS = 250,
};

typedef enum FwPartitionMode {
    FW_PARTITION_AUTO,
    FW_PARTITION_UNIFORM,
} FwPartitionMode;

typedef struct FwEngineSettings {
    double limiter_threshold_db;
    double limiter_look_ahead_ms;
    double crossfade_ms;
    double fade_in_ms; /**< From silence, at the start and after a reset. */
    FwPartitionMode partition;
    int worker_count; /**< 0 picks it by the number of cores. */
} FwEngineSettings;

extern const FwEngineSettings fw_engine_defaults;
extern const FwSetting fw_engine_settings[];

/** fw_engine_new() with settings. It starts at 0 dB, unmuted, and silent for want of a profile. */
FwEngine *fw_engine_new_with(double rate_hz, size_t input_count, size_t output_count,
                             size_t period_frames, const FwEngineSettings *settings,
                             FwError *error);

/** Frees the chains that have been replaced. Call it now and then, from any thread but audio's. */
void fw_engine_collect(FwEngine *engine);

/** Realtime. Whether the latest profile is all that is heard. Only running the engine gets there.
 */
bool fw_engine_is_settled(const FwEngine *engine);

/** Realtime. The two halves of fw_engine_run(). The second works in place. */
void fw_engine_correct(FwEngine *engine, const float *const *inputs, float *const *outputs,
                       size_t frames);
void fw_engine_finish(FwEngine *engine, float *const *outputs, size_t frames);

/* Channels are outputs, and count from 0. */
bool fw_engine_set_channel_gain(FwEngine *engine, size_t channel, double gain_db);
bool fw_engine_set_channel_delay(FwEngine *engine, size_t channel, double delay_ms);
bool fw_engine_set_channel_polarity(FwEngine *engine, size_t channel, bool inverted);
bool fw_engine_set_channel_mute(FwEngine *engine, size_t channel, bool mute);

bool fw_engine_set_loudness(FwEngine *engine, const FwLoudnessSettings *settings);

/** What fw_engine_finish() does to a channel once its ramps have ended, limiting aside. */
typedef struct FwOutputPath {
    double gain; /**< Negative if inverted, and 0 if muted. */
    size_t delay_frames;
} FwOutputPath;

FwOutputPath fw_engine_output_path(const FwEngine *engine, size_t channel);

/** Realtime. Any period works at once; this one guides how later profiles spread their load. */
void fw_engine_set_period(FwEngine *engine, size_t period_frames);

/** Realtime. With no deadlines, the engine waits for its workers. */
void fw_engine_set_freewheel(FwEngine *engine, bool freewheel);

typedef struct FwChannelMeter {
    double peak_db; /**< Since the last reading. */
    double rms_db;  /**< Over about 300 ms; a full-scale sine reads -3 dB. */
    double level_gain_db;
} FwChannelMeter;

typedef struct FwMeters {
    FwChannelMeter channels[FW_MAX_CHANNELS];
    double limiter_db; /**< The greatest reduction since the last reading, as a positive number. */
} FwMeters;

/** Reads the outputs' meters, and starts the peaks afresh. */
void fw_engine_read_meters(FwEngine *engine, FwMeters *meters);

/** Each counts from when the engine was made. */
typedef struct FwEngineCounts {
    uint64_t late_jobs;
    uint64_t scrubbed_samples; /**< NaN or far too loud, and replaced by silence. */
    uint64_t limited_frames;
} FwEngineCounts;

/** Realtime. */
FwEngineCounts fw_engine_counts(const FwEngine *engine);
