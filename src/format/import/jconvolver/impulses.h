/* jconvolver's impulse responses, one for each input and output, to which its commands add. */
#pragma once

#include "format/import/flow/graph.h"

typedef struct FwImpulse {
    float *taps;
    size_t count;
    const struct FwImpulse *original; /**< If it is a copy, which gets later additions too. */
} FwImpulse;

typedef struct FwImpulses {
    size_t input_count;
    size_t output_count;
    size_t most_taps;
    size_t taps_written;
    bool counts_frames; /**< Whether any has more than one tap, so that the rate matters. */
    FwImpulse pairs[FW_MAX_CHANNELS][FW_MAX_CHANNELS];
} FwImpulses;

/** `pair` is an input and an output, from 1. */
FwImpulse *fw_impulses_find(FwImpulses *all, const double pair[2], FwError *error);

/** Adds what fits into `most_taps`. */
bool fw_impulses_add(FwImpulses *all, FwImpulse *impulse, FwFir fir, double gain, size_t delay,
                     FwError *error);

bool fw_impulse_copy(FwImpulse *copy, const FwImpulse *original, FwError *error);

/** `name` stands for the configuration in messages. */
FwProfile *fw_impulses_collapse(const FwImpulses *all, const char *name, double rate_hz,
                                FwError *error);

void fw_impulses_release(FwImpulses *all);
