/* What the engine does in each callback. */
#include "engine/engine_state.h"

#include "engine/realtime.h"
#include "engine/samples.h"

#include <string.h>

/**
 * +40 dBFS. A greater sample is a fault upstream, and would ring through the filters at the
 * limiter's ceiling, however low the volume is.
 */
static const float loudest_input = 100;

void fw_engine_tell_stages_the_gain(FwEngine *engine)
{
    for (size_t n = 0; n < engine->output_count; n++) {
        const float gain = (float)fw_atomic_controls_unmuted_gain(&engine->controls, n);
        atomic_store_explicit(&engine->links[n].gain, gain, memory_order_relaxed);
    }
}

static void reset_now(FwEngine *engine)
{
    engine->idle = (FwIdle){0};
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

/** Offline nothing is skipped, since where that began would depend on how the input is split. */
static bool is_live_silence(const FwEngine *engine, const float *const *inputs, size_t start,
                            size_t frames)
{
    bool silent = engine->controls.period_frames > 0;
    for (size_t n = 0; silent && n < engine->input_count; n++) {
        silent = fw_samples_are_silent(inputs[n] + start, frames);
    }
    return silent;
}

static void clear(float *const *buffers, size_t count, size_t frames)
{
    for (size_t n = 0; n < count; n++) {
        memset(buffers[n], 0, frames * sizeof(float));
    }
}

/** The one copy of the input scrubs it, records it, and frees its buffers to be outputs. */
static size_t correct_block(FwEngine *engine, const float *const *inputs, float *const *outputs,
                            size_t start, size_t most_frames)
{
    float *clean[FW_MAX_CHANNELS];
    const size_t frames = fw_input_history_open(engine->history, most_frames, clean);
    float *block[FW_MAX_CHANNELS];
    offset_buffers(outputs, engine->output_count, start, block);
    const FwLoudnessSettings loudness = fw_atomic_controls_loudness(&engine->controls);
    const double volume_db = engine->controls.volume_db;
    const bool bypass = engine->controls.bypass;

    const bool silent = is_live_silence(engine, inputs, start, frames);
    if (silent && fw_loudness_is_steady(engine->loudness, &loudness, volume_db) &&
        fw_switcher_skip(engine->switcher, &engine->idle, bypass, frames)) {
        clear(clean, engine->input_count, frames);
        clear(block, engine->output_count, frames);
        fw_idle_note(&engine->idle, true, true, frames);
    } else {
        for (size_t n = 0; n < engine->input_count; n++) {
            count_scrubbed(engine,
                           fw_samples_scrub(inputs[n] + start, clean[n], frames, loudest_input));
        }
        fw_loudness_run(engine->loudness, &loudness, volume_db, clean, frames);
        fw_switcher_run(engine->switcher, bypass, (const float *const *)clean, block, frames);
        fw_idle_note(&engine->idle, silent && fw_idle_has_faded(clean, engine->input_count, frames),
                     silent && fw_idle_has_faded(block, engine->output_count, frames), frames);
    }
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
    fw_engine_tell_stages_the_gain(engine);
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
        const size_t piece = fw_min_size(frames - done, FW_BLOCK_FRAMES);
        if (engine->idle.silent_output_frames > 0 &&
            fw_output_stage_skip(engine->output_stage, paths, block, piece)) {
            continue;
        }
        const size_t scrubbed = fw_output_stage_run(engine->output_stage, paths, block, piece);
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
