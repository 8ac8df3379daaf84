/*
 * The daemon's audio callback: the engine, with a tape deck around it for measurements.
 *
 *     inputs -> hush, + stimulus -> correct -> hush, + stimulus -> finish -> outputs
 *                      (through)                      (direct)
 *
 * So a stimulus passes the volume, the mute and the limiter like any other sound.
 */
#pragma once

#include "ctl/audio/capture_buffer.h"
#include "engine/engine.h"
#include "host/host.h"

typedef struct FwDeck FwDeck;

/** NULL if memory runs out. The engine must outlive the deck. */
FwDeck *fw_deck_new(FwEngine *engine, double rate_hz, size_t input_count, size_t output_count);
void fw_deck_free(FwDeck *deck);

/** Realtime. An FwHostProcess whose context is the deck. */
void fw_deck_process(void *context, const FwHostBlock *block);

/** Fades the music out, or back in. It stays out for as long as a stimulus plays in any case. */
void fw_deck_hush(FwDeck *deck, bool hush);

/** Plays the tape once the music is out. The deck has it until it is `finished`. One at a time. */
void fw_deck_play(FwDeck *deck, FwTape *tape);

/** Ends the tape within a few milliseconds, without a click. */
void fw_deck_stop(FwDeck *deck);

typedef struct FwDeckCounts {
    uint64_t frames;
    uint64_t busy_ns;
} FwDeckCounts;

FwDeckCounts fw_deck_counts(const FwDeck *deck);

/** The microphone's peak since the last reading. */
double fw_deck_read_mic_peak(FwDeck *deck);
