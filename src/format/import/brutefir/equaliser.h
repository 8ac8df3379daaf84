/* BruteFIR's "eq" module: linear-phase filters through gains at given frequencies. */
#pragma once

#include "base/audio.h"
#include "format/import/brutefir/settings.h"

/**
 * Whether the module takes over the set of coefficients at `index`, of the `count` with these
 * names. If so, and there is no fault, `taps` gets the `frames` taps that it starts with.
 */
bool fw_brutefir_render(const FwBrutefirSettings *settings, const FwToken *const *names,
                        size_t count, size_t index, size_t frames, FwAudio *taps);
