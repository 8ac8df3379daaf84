/* Making profiles with paths in a line. */
#pragma once

#include "engine/profile/fir.h"
#include "engine/profile/profile.h"

/** With no routes at all. */
FwProfile *matrix_new(size_t input_count, size_t output_count);

void matrix_add_path(FwProfile *profile, size_t input, size_t output, const FwStage *stages,
                     size_t count);
#define ADD_PATH(profile, input, output, ...)                         \
    matrix_add_path(profile, input, output, (FwStage[]){__VA_ARGS__}, \
                    sizeof((FwStage[]){__VA_ARGS__}) / sizeof(FwStage))

/** Two outputs on two inputs, with stages on an input, on paths and on an output, and a mix. */
FwProfile *matrix_of_every_kind(void);

/** What a chain makes of an impulse on one input. */
FwFir matrix_impulse(FwScratch *scratch, const FwProfile *profile, size_t input, size_t output);
