/* The user's routing, crossovers and bands, which are laid over whatever correction is in use. */
#pragma once

#include "engine/profile/output_label.h"

typedef struct FwLayout FwLayout;

FwLayout *fw_layout_new(FwError *error);
FwLayout *fw_layout_copy(const FwLayout *layout, FwError *error);
void fw_layout_free(FwLayout *layout);

/**
 * Takes one line of an `[output N]` section; `output` is N - 1. A failure changes nothing.
 *
 *     from = 0.5 * 1 + 0.5 * 2        highpass = 80 lr4       gain = -3 dB      polarity = inverted
 *     band = peak 1000 Hz -3 dB q 2   lowpass = 2000 linear-phase               delay = 0.4 ms
 *     name = Left tweeter             kind = way              pair = 4
 */
bool fw_layout_set(FwLayout *layout, size_t output, const char *key, const char *value,
                   FwError *error);

/** The highest input and output that the layout names, counting from 1; 0 if it names none. */
size_t fw_layout_input_count(const FwLayout *layout);
size_t fw_layout_output_count(const FwLayout *layout);

const FwOutputLabel *fw_layout_label(const FwLayout *layout, size_t output);

/**
 * A new profile for this rate and these channels, as from fw_profile_fit(), with the layout laid
 * over it. Either may be NULL. On each output the stages run in the order tone, correction,
 * crossover. Each line replaces the profile's own setting of that kind on that output, and no
 * other, so laying it twice changes nothing. Inputs' stages and paths stay as they are, and an
 * output that has paths takes no notice of `from`. Labels go into the notes.
 */
FwProfile *fw_layout_apply(const FwLayout *layout, const FwProfile *profile, double rate_hz,
                           size_t input_count, size_t output_count, FwError *error);
