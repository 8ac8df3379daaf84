#include "ctl/audio/callback.h"

#include "base/clock.h"

#include <stdlib.h>
#include <string.h>

enum {
    PIECE_FRAMES = 256
};

static const double hush_seconds = 0.1;
static const double stop_seconds = 0.005;

/** A gain that moves between 0 and 1, and its values over the piece at hand. */
typedef struct Fader {
    float gain;
    float step;
    float values[PIECE_FRAMES];
} Fader;

struct FwDeck {
    FwEngine *engine;
    size_t input_count;
    size_t output_count;

    _Atomic(FwTape *) offered;
    atomic_bool hush;
    atomic_bool stop;
    _Atomic uint64_t frames;
    _Atomic uint64_t busy_ns;
    _Atomic float mic_peak;

    /* The audio thread's own. */
    FwTape *tape;
    uint64_t limited_frames;
    Fader music;
    Fader solo;
    float stimulus[PIECE_FRAMES];
    float mic[PIECE_FRAMES];
    float inputs[FW_MAX_CHANNELS][PIECE_FRAMES];
};

FwDeck *fw_deck_new(FwEngine *engine, double rate_hz, size_t input_count, size_t output_count)
{
    FwDeck *deck = malloc(sizeof *deck);
    if (deck) {
        explicit_bzero(deck, sizeof *deck); /* Faults the pages in. */
        deck->engine = engine;
        deck->input_count = input_count;
        deck->output_count = output_count;
        deck->music = (Fader){.gain = 1, .step = (float)(1 / (hush_seconds * rate_hz))};
        deck->solo.step = (float)(1 / (stop_seconds * rate_hz));
    }
    return deck;
}

void fw_deck_free(FwDeck *deck)
{
    free(deck);
}

void fw_deck_hush(FwDeck *deck, bool hush)
{
    deck->hush = hush;
}

void fw_deck_play(FwDeck *deck, FwTape *tape)
{
    deck->stop = false;
    deck->offered = tape;
}

void fw_deck_stop(FwDeck *deck)
{
    deck->stop = true;
}

FwDeckCounts fw_deck_counts(const FwDeck *deck)
{
    return (FwDeckCounts){deck->frames, deck->busy_ns};
}

double fw_deck_read_mic_peak(FwDeck *deck)
{
    return atomic_exchange(&deck->mic_peak, 0);
}

static void move_fader(Fader *fader, bool up, size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        fader->gain =
            up ? fminf(fader->gain + fader->step, 1) : fmaxf(fader->gain - fader->step, 0);
        fader->values[i] = fader->gain;
    }
}

static bool has_stimulus(const FwTape *tape)
{
    return tape && tape->route != FW_ROUTE_LISTEN;
}

static void eject(FwDeck *deck)
{
    /* A long filter may still hold some of the stimulus, which must not follow the music in. */
    if (deck->tape->route == FW_ROUTE_THROUGH && deck->stop) {
        fw_engine_reset(deck->engine);
    }
    deck->tape->limited = fw_engine_counts(deck->engine).limited_frames != deck->limited_frames;
    deck->tape->finished = true;
    deck->tape = NULL;
    deck->solo.gain = 0;
}

static void mix_inputs(FwDeck *deck, const FwTape *rolling, const float *const *inputs,
                       size_t offset, size_t frames)
{
    const bool through = rolling && rolling->route == FW_ROUTE_THROUGH;
    for (size_t input = 0; input < deck->input_count; input++) {
        const float feed = through ? rolling->feed[input] : 0;
        for (size_t i = 0; i < frames; i++) {
            /* No product with zero, which would let a NaN in the music into the take. */
            const float gain = deck->music.values[i];
            deck->inputs[input][i] =
                gain > 0 ? gain * inputs[input][offset + i] : feed * deck->stimulus[i];
        }
    }
}

static void mix_outputs(const FwDeck *deck, const FwTape *rolling, float *const *outputs,
                        size_t frames)
{
    for (size_t output = 0; output < deck->output_count; output++) {
        float *samples = outputs[output];
        const bool solo = has_stimulus(rolling) && rolling->channel == output;
        const float *source = solo && rolling->route == FW_ROUTE_DIRECT ? deck->stimulus : samples;
        const float *gains = solo ? deck->solo.values : deck->music.values;
        for (size_t i = 0; i < frames; i++) {
            samples[i] = gains[i] * source[i];
        }
    }
}

/** Runs up to PIECE_FRAMES, and not past the end of the tape. Returns how many it ran. */
static size_t run_piece(FwDeck *deck, const FwHostBlock *block, size_t offset)
{
    FwTape *tape = deck->tape;
    FwTape *rolling = !has_stimulus(tape) || deck->music.gain == 0 ? tape : NULL;
    const size_t at = rolling ? rolling->position % rolling->frames : 0;
    size_t frames = fw_min_size(block->frames - offset, PIECE_FRAMES);
    if (rolling) {
        frames = fw_min_size(frames, rolling->frames - at);
        memcpy(deck->stimulus, fw_tape_track(rolling, FW_TRACK_STIMULUS) + at,
               frames * sizeof(float));
    }
    move_fader(&deck->music, !deck->hush && !has_stimulus(tape), frames);
    move_fader(&deck->solo, rolling && !deck->stop, frames);

    const float *inputs[FW_MAX_CHANNELS];
    float *outputs[FW_MAX_CHANNELS];
    for (size_t channel = 0; channel < FW_MAX_CHANNELS; channel++) {
        inputs[channel] = deck->inputs[channel];
        outputs[channel] = channel < deck->output_count ? block->outputs[channel] + offset : NULL;
    }
    memcpy(deck->mic, block->mic + offset, frames * sizeof(float));
    mix_inputs(deck, rolling, block->inputs, offset, frames);
    fw_engine_correct(deck->engine, inputs, outputs, frames);
    mix_outputs(deck, rolling, outputs, frames);
    fw_engine_finish(deck->engine, outputs, frames);

    if (rolling) {
        memcpy(fw_tape_track(rolling, FW_TRACK_HEARD) + at, deck->mic, frames * sizeof(float));
        if (rolling->endless) {
            memcpy(fw_tape_track(rolling, FW_TRACK_PLAYED) + at,
                   block->outputs[rolling->channel] + offset, frames * sizeof(float));
        }
        rolling->position += frames;
    }
    if (tape && ((deck->stop && deck->solo.gain == 0) ||
                 (!tape->endless && tape->position == tape->frames))) {
        eject(deck);
    }
    return frames;
}

static void meter_mic(FwDeck *deck, const FwHostBlock *block)
{
    float peak = deck->mic_peak;
    for (size_t i = 0; i < block->frames; i++) {
        const float size = fabsf(block->mic[i]);
        peak = size > peak ? size : peak;
    }
    deck->mic_peak = peak;
}

static void follow_host(FwDeck *deck, const FwHostBlock *block)
{
    fw_engine_set_freewheel(deck->engine, block->freewheel);
    if (block->resumed) {
        fw_engine_reset(deck->engine);
    }
    if (deck->tape && deck->tape->position > 0 && (block->broken || block->resumed)) {
        deck->tape->xruns++;
    }
}

void fw_deck_process(void *context, const FwHostBlock *block)
{
    FwDeck *deck = context;
    const double start_s = fw_clock_seconds();
    follow_host(deck, block);
    meter_mic(deck, block);
    if (!deck->tape && deck->offered) {
        deck->tape = atomic_exchange(&deck->offered, NULL);
        deck->limited_frames = fw_engine_counts(deck->engine).limited_frames;
    }

    if (!deck->tape && !deck->hush && deck->music.gain == 1) {
        fw_engine_run(deck->engine, block->inputs, block->outputs, block->frames);
    } else {
        for (size_t done = 0; done < block->frames;) {
            done += run_piece(deck, block, done);
        }
    }
    deck->frames += block->frames;
    deck->busy_ns += (uint64_t)(1e9 * (fw_clock_seconds() - start_s));
}
