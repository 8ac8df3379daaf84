/* Fitting a profile to another sample rate, and to another number of channels. */
#pragma once

#include "engine/profile/profile.h"

/**
 * A new profile with the same response, within 0.1 dB, at `rate_hz`. Warns of each band that the
 * rate has no room for, and of any delay that it had to add, which all outputs then share.
 */
FwProfile *fw_profile_at_rate(const FwProfile *profile, double rate_hz, FwError *error);

/**
 * A new profile with exactly these channels. One with a single channel is repeated on each.
 * Any other is refused if it needs more inputs or outputs than there are; outputs that it does not
 * have are silent.
 */
FwProfile *fw_profile_for_channels(const FwProfile *profile, size_t input_count,
                                   size_t output_count, FwError *error);

/** Joins `input` to `output` as `model` joins its first input to its first output, times `factor`.
 */
bool fw_profile_repeat_routes(FwProfile *profile, size_t input, size_t output, double factor,
                              const FwProfile *model, FwError *error);

/**
 * For the rate and the channels at once. A NULL profile gives one that passes each input to its
 * output. One that would take over half the machine's memory to run is refused, since a swap holds
 * two.
 */
FwProfile *fw_profile_fit(const FwProfile *profile, double rate_hz, size_t input_count,
                          size_t output_count, FwError *error);
