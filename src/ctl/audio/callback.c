#include "ctl/audio/callback.h"

#include "base/audio.h"
#include "base/clock.h"

#include <stdlib.h>
#include <string.h>

enum {
    PIECE_FRAMES = 256,
    STAGED_FRAMES = 8192,
};

static const double duck_seconds = 0.1;
static const double stop_seconds = 0.005;

/** A gain that moves between 0 and 1, and its values over the piece at hand. */
typedef struct Fader {
    float gain;
    float step;
    float values[PIECE_FRAMES];
} Fader;

struct FwCallback {
    FwEngine *engine;
    size_t input_count;
    size_t output_count;

    _Atomic(FwCapture *) offered;
    atomic_bool duck;
    atomic_bool stop;
    _Atomic uint64_t frames;
    _Atomic uint64_t busy_ns;
    _Atomic float mic_peak;

    /* The audio thread's own. */
    FwCapture *capture;
    bool stimulus_began;
    uint64_t limited_frames; /**< The engine's count when it did. */
    Fader music;
    Fader solo;
    float stimulus[PIECE_FRAMES];
    float mic[PIECE_FRAMES];
    float inputs[FW_MAX_CHANNELS][PIECE_FRAMES];
    float staged[][STAGED_FRAMES]; /**< One for each output. */
};

FwCallback *fw_callback_new(FwEngine *engine, double rate_hz, size_t input_count,
                            size_t output_count)
{
    const size_t bytes = sizeof(FwCallback) + output_count * STAGED_FRAMES * sizeof(float);
    FwCallback *callback = malloc(bytes);
    if (callback) {
        explicit_bzero(callback, bytes); /* Faults the pages in. */
        callback->engine = engine;
        callback->input_count = input_count;
        callback->output_count = output_count;
        callback->music = (Fader){.gain = 1, .step = (float)(1 / (duck_seconds * rate_hz))};
        callback->solo.step = (float)(1 / (stop_seconds * rate_hz));
    }
    return callback;
}

void fw_callback_free(FwCallback *callback)
{
    free(callback);
}

void fw_callback_duck(FwCallback *callback, bool duck)
{
    callback->duck = duck;
}

void fw_callback_play(FwCallback *callback, FwCapture *capture)
{
    callback->stop = false;
    callback->offered = capture;
}

void fw_callback_stop(FwCallback *callback)
{
    callback->stop = true;
}

FwCallbackCounts fw_callback_counts(const FwCallback *callback)
{
    return (FwCallbackCounts){callback->frames, callback->busy_ns};
}

double fw_callback_read_mic_peak(FwCallback *callback)
{
    return atomic_exchange(&callback->mic_peak, 0);
}

static void move_fader(Fader *fader, bool up, size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        fader->gain =
            up ? fminf(fader->gain + fader->step, 1) : fmaxf(fader->gain - fader->step, 0);
        fader->values[i] = fader->gain;
    }
}

static bool has_stimulus(const FwCapture *capture)
{
    return capture && capture->route != FW_ROUTE_LISTEN;
}

/** A stimulus waits for the music to go, and for a new crossover to have replaced the old. */
static bool may_roll(const FwCallback *callback, const FwCapture *capture)
{
    return !has_stimulus(capture) ||
           (callback->music.gain == 0 &&
            (capture->position > 0 || fw_engine_is_settled(callback->engine)));
}

static void let_go(FwCallback *callback)
{
    /* A long filter may still hold some of the stimulus, which must not follow the music in. */
    if (fw_route_feeds_inputs(callback->capture->route) && callback->stop) {
        fw_engine_reset(callback->engine);
    }
    callback->capture->shared->limited =
        fw_engine_counts(callback->engine).limited_frames != callback->limited_frames;
    callback->capture->shared->finished = true;
    callback->capture->finished = true;
    callback->capture = NULL;
    callback->solo.gain = 0;
}

static void mix_inputs(FwCallback *callback, const FwCapture *rolling, const float *const *inputs,
                       size_t offset, size_t frames)
{
    const bool through = rolling && fw_route_feeds_inputs(rolling->route);
    for (size_t input = 0; input < callback->input_count; input++) {
        const float feed = through ? rolling->feed[input] : 0;
        for (size_t i = 0; i < frames; i++) {
            /* No product with zero, which would let a NaN in the music into the take. */
            const float gain = callback->music.values[i];
            callback->inputs[input][i] =
                gain > 0 ? gain * inputs[input][offset + i] : feed * callback->stimulus[i];
        }
    }
}

static size_t sounding_channel(const FwCapture *capture)
{
    const bool is_own =
        capture->position >= capture->own_first && capture->position < capture->own_end;
    return capture->reference && !is_own ? capture->reference - 1 : capture->channel;
}

static void mix_outputs(const FwCallback *callback, const FwCapture *rolling, float *const *outputs,
                        size_t frames)
{
    for (size_t output = 0; output < callback->output_count; output++) {
        float *samples = outputs[output];
        const bool solo = has_stimulus(rolling) &&
                          (rolling->route == FW_ROUTE_SUM || sounding_channel(rolling) == output);
        const float *source =
            solo && rolling->route == FW_ROUTE_DIRECT ? callback->stimulus : samples;
        const float *gains = solo ? callback->solo.values : callback->music.values;
        for (size_t i = 0; i < frames; i++) {
            samples[i] = gains[i] * source[i];
        }
    }
}

/** Runs up to PIECE_FRAMES, and not past the end of the capture. Returns how many it ran. */
static size_t run_piece(FwCallback *callback, const FwHostBlock *block, size_t offset)
{
    FwCapture *capture = callback->capture;
    const bool waits = capture && capture->position == 0 && block->settling;
    FwCapture *rolling = !waits && may_roll(callback, capture) ? capture : NULL;
    const size_t at = rolling ? rolling->position % rolling->frames : 0;
    size_t frames = fw_min_size(block->frames - offset, PIECE_FRAMES);
    if (rolling) {
        frames = fw_min_size(frames, rolling->frames - at);
        memcpy(callback->stimulus, fw_capture_track(rolling, FW_TRACK_STIMULUS) + at,
               frames * sizeof(float));
    }
    /* Until then a limiter may still be letting go of the music, which harms no take. */
    if (!callback->stimulus_began) {
        callback->limited_frames = fw_engine_counts(callback->engine).limited_frames;
        callback->stimulus_began = rolling && fw_peak(callback->stimulus, frames) > 0;
    }
    move_fader(&callback->music, !callback->duck && !has_stimulus(capture), frames);
    move_fader(&callback->solo, rolling && !callback->stop, frames);

    const float *inputs[FW_MAX_CHANNELS];
    float *outputs[FW_MAX_CHANNELS];
    for (size_t channel = 0; channel < FW_MAX_CHANNELS; channel++) {
        inputs[channel] = callback->inputs[channel];
        outputs[channel] =
            channel < callback->output_count ? block->outputs[channel] + offset : NULL;
    }
    memcpy(callback->mic, block->mic + offset, frames * sizeof(float));
    mix_inputs(callback, rolling, block->inputs, offset, frames);
    fw_engine_correct(callback->engine, inputs, outputs, frames);
    mix_outputs(callback, rolling, outputs, frames);
    fw_engine_finish(callback->engine, outputs, frames);

    if (rolling) {
        memcpy(fw_capture_track(rolling, FW_TRACK_HEARD) + at, callback->mic,
               frames * sizeof(float));
        if (rolling->endless) {
            memcpy(fw_capture_track(rolling, FW_TRACK_PLAYED) + at,
                   block->outputs[rolling->channel] + offset, frames * sizeof(float));
        }
        rolling->position += frames;
        rolling->shared->position = rolling->position;
    }
    if (capture && ((callback->stop && callback->solo.gain == 0) ||
                    (!capture->endless && capture->position == capture->frames))) {
        let_go(callback);
    }
    return frames;
}

static void meter_mic(FwCallback *callback, const FwHostBlock *block)
{
    float peak = callback->mic_peak;
    for (size_t i = 0; i < block->frames; i++) {
        const float size = fabsf(block->mic[i]);
        peak = size > peak ? size : peak;
    }
    callback->mic_peak = peak;
}

static void follow_host(FwCallback *callback, const FwHostBlock *block)
{
    fw_engine_set_freewheel(callback->engine, block->freewheel);
    if (block->resumed) {
        fw_engine_reset(callback->engine);
    }
    if (callback->capture && callback->capture->position > 0 && (block->broken || block->resumed)) {
        callback->capture->shared->xruns++;
    }
}

/**
 * A server plays whatever is in an output's buffer when its client is late, or has been killed. So
 * that buffer never holds sound that has yet to pass the volume, the mute and the limiter.
 */
static void run_staged(FwCallback *callback, const FwHostBlock *block, size_t offset, size_t frames)
{
    const float *inputs[FW_MAX_CHANNELS];
    float *outputs[FW_MAX_CHANNELS];
    for (size_t n = 0; n < callback->input_count; n++) {
        inputs[n] = block->inputs[n] + offset;
    }
    for (size_t n = 0; n < callback->output_count; n++) {
        outputs[n] = callback->staged[n];
    }
    if (!callback->capture && !callback->duck && callback->music.gain == 1) {
        fw_engine_run(callback->engine, inputs, outputs, frames);
    } else {
        const FwHostBlock staged = {inputs, block->mic + offset, outputs, .frames = frames,
                                    .settling = block->settling};
        for (size_t done = 0; done < frames;) {
            done += run_piece(callback, &staged, done);
        }
    }
    for (size_t n = 0; n < callback->output_count; n++) {
        memcpy(block->outputs[n] + offset, outputs[n], frames * sizeof(float));
    }
}

void fw_callback_process(void *context, const FwHostBlock *block)
{
    FwCallback *callback = context;
    const double start_s = fw_clock_seconds();
    follow_host(callback, block);
    meter_mic(callback, block);
    if (!callback->capture && callback->offered) {
        callback->capture = atomic_exchange(&callback->offered, NULL);
        callback->stimulus_began = false;
    }

    for (size_t done = 0; done < block->frames; done += STAGED_FRAMES) {
        run_staged(callback, block, done, fw_min_size(block->frames - done, STAGED_FRAMES));
    }
    callback->frames += block->frames;
    callback->busy_ns += (uint64_t)(1e9 * (fw_clock_seconds() - start_s));
}
