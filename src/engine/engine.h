/*
 * The engine as the daemon sees it, beyond <flatwave/engine.h>.
 *
 *     inputs -> scrub -> loudness -> chain or bypass | delay -> volume, trims, mute -> limits
 *               fw_engine_correct()                  | fw_engine_finish()
 *
 * The setters are lock-free and realtime, are ramped, and start to act in the next call. Those
 * that take a number or a channel refuse one that is out of range, and change nothing.
 */
#pragma once

#include "base/setting.h"
#include "engine/output/loudness.h"
#include "engine/output/output_stage.h"
#include "engine/profile/profile.h"

#include <flatwave/engine.h>

#include <stdint.h>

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

/** They act on this output alone, and change neither the latency nor sound that is under them. */
bool fw_engine_set_limits(FwEngine *engine, size_t channel, const FwOutputLimits *limits);

bool fw_engine_set_loudness(FwEngine *engine, const FwLoudnessSettings *settings);

FwOutputPath fw_engine_output_path(const FwEngine *engine, size_t channel);

/** Realtime. Any period works at once; this one guides how later profiles spread their load. */
void fw_engine_set_period(FwEngine *engine, size_t period_frames);

/** Realtime. With no deadlines, the engine waits for its workers. */
void fw_engine_set_freewheel(FwEngine *engine, bool freewheel);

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
