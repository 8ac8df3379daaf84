/* Where two sets of outputs play the same sound in the same band: a crossover, or two subwoofers.
 */
#pragma once

#include "design/system/corrected.h"

typedef struct FwJunction {
    FwSet fixed;
    FwSet moving;
    /** The outputs, one of each set, that meet here. Between peers it does not matter which. */
    size_t lower;
    size_t upper;
    bool peers; /**< They share a band, and do not divide one. */

    FwRange overlap_hz;
    /** Those that reach both sets. If none does, there is one that has no inputs. */
    FwSignal signals[FW_MAX_SIGNALS];
    size_t signal_count;
} FwJunction;

/** The caller sets the first five fields, and this fills in the rest. */
void fw_junction_complete(FwJunction *junction, const FwSystem *system);

/** Whichever of `lower` and `upper` is in the set. */
static inline size_t fw_junction_side(const FwJunction *junction, FwSet side)
{
    return fw_set_has(side, junction->lower) ? junction->lower : junction->upper;
}

static inline double fw_junction_centre_hz(const FwJunction *junction)
{
    return sqrt(junction->overlap_hz.low * junction->overlap_hz.high);
}

/** The gain for the moving set that makes the sum as loud below the junction as above it. */
double fw_junction_level_db(const FwCorrected *corrected, const FwJunction *junction);
