#include "engine/engine_state.h"

#include "base/log.h"
#include "base/setting_check.h"
#include "engine/profile/convert.h"
#include "engine/profile/response.h"
#include "engine/realtime.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>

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
    fw_engine_tell_stages_the_gain(engine);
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
