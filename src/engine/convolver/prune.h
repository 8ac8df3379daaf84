/* Finding the stretches of a filter that are too quiet to matter, so that they need not be run. */
#pragma once

#include "engine/convolver/paths.h"

double fw_taps_energy(FwFir fir);

/** A filter that may own its taps. */
typedef struct FwPrunedFir {
    FwFir fir;
    float *storage; /**< NULL if the taps are borrowed. Release it with free(). */
} FwPrunedFir;

/**
 * Sets the quietest stretches to zero, up to `allowed_energy` in all, and drops the zeros at the
 * end, which may leave no tap. Borrowed taps are copied if they change. False if memory runs out.
 */
bool fw_prune_quiet_taps(FwPrunedFir *filter, double allowed_energy);
