#include "engine/engine_state.h"

#include "base/log.h"
#include "base/setting_check.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "engine/realtime.h"
#include "engine/samples.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>

/**
 * +40 dBFS. A greater sample is a fault upstream, and would ring through the filters at the
 * limiter's ceiling, however low the volume is.
 */
static const float loudest_input = 100;

const FwEngineSettings fw_engine_defaults = {
    .limiter_threshold_db = 0,
    .limiter_look_ahead_ms = 1,
    .crossfade_ms = 50,
    .fade_in_ms = 100,
};

#define FIELD(name) offsetof(FwEngineSettings, name)

const FwSetting fw_engine_settings[] = {
    {"limiter-threshold", FW_SETTING_NUMBER, FIELD(limiter_threshold_db), "dBFS",
     "the level that no sample passes", .low = -60, .high = 0},
    {"limiter-look-ahead", FW_SETTING_NUMBER, FIELD(limiter_look_ahead_ms), "ms",
     "the delay that lets the limiter act gently", .low = 0, .high = 10},
    {"limiter-true-peak", FW_SETTING_SWITCH, FIELD(limiter_true_peak),
     .help = "limit the peaks between samples too, for 32 frames more latency"},
    {"crossfade", FW_SETTING_NUMBER, FIELD(crossfade_ms), "ms",
     "how long a change of profile or of bypass takes", .low = 5, .high = 2000},
    {"fade-in", FW_SETTING_NUMBER, FIELD(fade_in_ms), "ms",
     "how long the sound takes to rise when audio starts", .low = 0, .high = 10000},
    {"partition", FW_SETTING_CHOICE, FIELD(partition), NULL, "how long filters are split up",
     .choices = (const char *const[]){"auto", "uniform", NULL}},
    {"workers", FW_SETTING_INTEGER, FIELD(worker_count), NULL,
     "threads for the tails of long filters", .low = 1, .high = FW_MAX_WORKERS, .automatic = true},
    {0},
};

static bool build(FwEngine *engine, const FwEngineSettings *settings, FwError *error)
{
    engine->history = fw_input_history_new(engine->input_count);
    engine->switcher =
        fw_switcher_new(engine->history, engine->output_count,
                        fw_seconds_to_frames(settings->crossfade_ms / 1000, engine->rate_hz));
    engine->output_stage = fw_output_stage_new(engine->rate_hz, engine->output_count, settings);
    if (!engine->history || !engine->switcher || !engine->output_stage) {
        return FW_FAIL_MEMORY(error);
    }
    engine->loudness = fw_loudness_new(engine->rate_hz, engine->input_count, error);
    engine->workers =
        engine->loudness ? fw_thread_pool_new((size_t)settings->worker_count, error) : NULL;
    return engine->workers != NULL;
}

FwEngine *fw_engine_new_with(double rate_hz, size_t input_count, size_t output_count,
                             size_t period_frames, const FwEngineSettings *settings, FwError *error)
{
    if (!fw_rate_check(rate_hz, error) || !fw_channels_check(input_count, output_count, error) ||
        !fw_settings_check(fw_engine_settings, settings, error)) {
        return NULL;
    }
    FwEngine *engine = FW_REALTIME_NEW(FwEngine, 1);
    if (!engine) {
        return FW_NO_MEMORY(error);
    }
    engine->rate_hz = rate_hz;
    engine->input_count = input_count;
    engine->output_count = output_count;
    engine->partition = settings->partition;
    fw_atomic_controls_init(&engine->controls, period_frames);
    if (!build(engine, settings, error)) {
        fw_engine_free(engine);
        return NULL;
    }
    return engine;
}

FwEngine *fw_engine_new(double rate_hz, size_t input_count, size_t output_count,
                        size_t period_frames, FwError *error)
{
    FwEngineSettings settings = fw_engine_defaults;
    if (period_frames == 0) {
        settings.fade_in_ms = 0;
    }
    return fw_engine_new_with(rate_hz, input_count, output_count, period_frames, &settings, error);
}

void fw_engine_free(FwEngine *engine)
{
    if (!engine) {
        return;
    }
    fw_switcher_free(engine->switcher);
    fw_thread_pool_free(engine->workers);
    fw_output_stage_free(engine->output_stage);
    fw_loudness_free(engine->loudness);
    fw_input_history_free(engine->history);
    free(engine);
}

/** Level-dependent stages come before the volume, but act on the level after it. */
static void tell_stages_the_gain(FwEngine *engine)
{
    for (size_t n = 0; n < engine->output_count; n++) {
        const float gain = (float)fw_atomic_controls_unmuted_gain(&engine->controls, n);
        atomic_store_explicit(&engine->links[n].gain, gain, memory_order_relaxed);
    }
}

static bool meters_gain(const FwOutput *output)
{
    bool found = false;
    for (size_t i = 0; i < output->stage_count; i++) {
        found |= fw_stage_type(&output->stages[i])->meters_gain;
    }
    return found;
}

static void take_note_of(FwEngine *engine, const FwProfile *profile)
{
    engine->profile_latency_frames = fw_profile_greatest_latency_frames(profile);
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        engine->levels_followed[n] = meters_gain(output);
        if (fw_profile_is_silent(profile, n)) {
            fw_log_warning("output %zu is silent: the profile gives it no input", n + 1);
        }
    }
}

bool fw_engine_set_profile(FwEngine *engine, const FwProfile *profile, FwError *error)
{
    fw_engine_collect(engine);
    tell_stages_the_gain(engine);
    const FwChainOptions options = {
        .convolver = {.period_frames = engine->controls.period_frames,
                      .uniform = engine->partition == FW_PARTITION_UNIFORM,
                      .workers = engine->workers},
        .links = engine->links,
    };
    FwProfile *fitted =
        fw_profile_fit(profile, engine->rate_hz, engine->input_count, engine->output_count, error);
    FwProgram *program = fitted ? fw_program_new(fitted, &options, error) : NULL;
    const bool ready = program && fw_program_prime(program, engine->history,
                                                   options.convolver.period_frames, error);
    if (ready) {
        fw_switcher_offer(engine->switcher, program);
        take_note_of(engine, fitted);
    } else {
        fw_program_free(program);
    }
    fw_profile_free(fitted);
    return ready;
}

void fw_engine_collect(FwEngine *engine)
{
    fw_switcher_collect(engine->switcher);
}

bool fw_engine_is_settled(const FwEngine *engine)
{
    return fw_switcher_is_settled(engine->switcher);
}

static void reset_now(FwEngine *engine)
{
    fw_input_history_forget(engine->history);
    fw_loudness_reset(engine->loudness);
    fw_switcher_reset(engine->switcher);
    fw_output_stage_reset(engine->output_stage);
}

static void count_scrubbed(FwEngine *engine, size_t samples)
{
    if (samples > 0) {
        engine->scrubbed_samples += samples;
    }
}

static void offset_buffers(float *const *buffers, size_t count, size_t start, float **block)
{
    for (size_t n = 0; n < count; n++) {
        block[n] = buffers[n] + start;
    }
}

/** The one copy of the input scrubs it, records it, and frees its buffers to be outputs. */
static size_t correct_block(FwEngine *engine, const float *const *inputs, float *const *outputs,
                            size_t start, size_t most_frames)
{
    float *clean[FW_MAX_CHANNELS];
    const size_t frames = fw_input_history_open(engine->history, most_frames, clean);
    for (size_t n = 0; n < engine->input_count; n++) {
        count_scrubbed(engine,
                       fw_samples_scrub(inputs[n] + start, clean[n], frames, loudest_input));
    }
    const FwLoudnessSettings loudness = fw_atomic_controls_loudness(&engine->controls);
    fw_loudness_run(engine->loudness, &loudness, engine->controls.volume_db, clean, frames);

    float *block[FW_MAX_CHANNELS];
    offset_buffers(outputs, engine->output_count, start, block);
    fw_switcher_run(engine->switcher, engine->controls.bypass, (const float *const *)clean, block,
                    frames);
    fw_input_history_close(engine->history, frames);
    return frames;
}

void fw_engine_correct(FwEngine *engine, const float *const *inputs, float *const *outputs,
                       size_t frames)
{
    FW_FLUSH_DENORMALS();
    FwAtomicControls *controls = &engine->controls;
    if (controls->reset_wanted && atomic_exchange(&controls->reset_wanted, false)) {
        reset_now(engine);
    }
    /* A callback may come in pieces, and the workers get no time between those. */
    fw_thread_pool_set_period(engine->workers, fw_max_size(frames, controls->period_frames));
    fw_thread_pool_set_waiting(engine->workers,
                               controls->freewheel || controls->period_frames == 0);
    tell_stages_the_gain(engine);
    for (size_t done = 0; done < frames;) {
        done += correct_block(engine, inputs, outputs, done, frames - done);
    }
    fw_input_history_mark(engine->history);
}

void fw_engine_finish(FwEngine *engine, float *const *outputs, size_t frames)
{
    FW_FLUSH_DENORMALS();
    FwOutputPath paths[FW_MAX_CHANNELS];
    for (size_t n = 0; n < engine->output_count; n++) {
        paths[n] = fw_atomic_controls_path(&engine->controls, n);
    }
    for (size_t done = 0; done < frames; done += FW_BLOCK_FRAMES) {
        float *block[FW_MAX_CHANNELS];
        offset_buffers(outputs, engine->output_count, done, block);
        const size_t scrubbed = fw_output_stage_run(engine->output_stage, paths, block,
                                                    fw_min_size(frames - done, FW_BLOCK_FRAMES));
        /* The input was finite, so a filter has overflowed, and would not recover by itself. */
        if (scrubbed > 0) {
            count_scrubbed(engine, scrubbed);
            fw_engine_reset(engine);
        }
    }
}

void fw_engine_run(FwEngine *engine, const float *const *inputs, float *const *outputs,
                   size_t frames)
{
    FW_FLUSH_DENORMALS(); /* Once, so that the scopes within find nothing to change. */
    fw_engine_correct(engine, inputs, outputs, frames);
    fw_engine_finish(engine, outputs, frames);
}
