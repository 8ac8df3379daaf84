/* Two signs of a loudspeaker's polarity: how its sound starts, and what its direct sound is like.
 */
#pragma once

#include "design/system/seats.h"
#include "design/system/system.h"

/** 1 if its bass starts by rising and -1 if by falling, the crossover apart. 0 if that is unclear.
 */
double fw_onset_sign(const FwSeats *seats, const FwProfile *crossover, size_t output);

/**
 * From 1 for direct sounds of equal phase to -1 for opposite ones, whatever their delays. In a
 * narrow band it is always small.
 */
double fw_likeness(const FwSystem *system, const FwSeats *seats, size_t a, size_t b);

/** The same between an output and its own crossover, which a way sounds much like in its band. */
double fw_likeness_to_crossover(const FwSystem *system, const FwSeats *seats,
                                const FwProfile *crossover, size_t output);

/** Where these outputs are compared. */
FwRange fw_likeness_band(const FwSystem *system, const FwSeats *seats, FwSet outputs);
