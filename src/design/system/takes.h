/* The crossover that a take passed through, which may not be the one that its output has now. */
#pragma once

#include "base/memory.h"
#include "design/loudspeaker.h"
#include "design/options.h"
#include "engine/profile/profile.h"

/** Notes in the take that it was made through this output's crossover stages. */
void fw_take_record_crossover(FwMeasurement *take, const FwProfile *laid, size_t output);

/*
 * A take without that record passed through the profile's crossover, unless the profile's note
 * "through-crossover" is "off".
 */

typedef enum FwTakeFit {
    FW_TAKES_FIT,
    FW_TAKES_CONVERT, /**< They passed through another crossover, which can be exchanged. */
    FW_TAKES_LACK,    /**< That one shut out some of what the output now plays. */
} FwTakeFit;

/** Of the take that fits worst. */
FwTakeFit fw_takes_fit(FwLoudspeaker loudspeaker, const FwProfile *laid, size_t output);

/**
 * The takes as they would be through the output's crossover, over the band that they cover. One
 * that is converted loses its Volterra kernels. They last as long as the scratch and the originals.
 */
FwLoudspeaker fw_takes_through(FwScratch *scratch, FwLoudspeaker loudspeaker, const FwProfile *laid,
                               size_t output);

/** From the crossover that a take passed through to another. A zeroed one changes nothing. */
typedef struct FwCrossoverChange {
    FwFir then;
    double rate_hz; /**< Of `then`. */
    const FwProfile *now;
    double gain_db; /**< In the pass band. */
} FwCrossoverChange;

/** `crossover` has one output. `through` stands for the profile's note. */
FwCrossoverChange fw_crossover_change(const FwMeasurement *take, FwAutoSwitch through,
                                      const FwProfile *crossover);
double complex fw_crossover_change_at(const FwCrossoverChange *change, double hz);

/** The takes as they would be with the loudspeaker's wires exchanged. They last likewise. */
FwLoudspeaker fw_takes_inverted(FwScratch *scratch, FwLoudspeaker loudspeaker);

/** Whether the takes that have no record, taken together, lack the crossovers' slopes. */
bool fw_takes_lack_slopes(const FwLoudspeaker *loudspeakers, size_t count, const FwProfile *laid);

/** The first take that has any weight, or NULL. */
const FwMeasurement *fw_takes_first(FwLoudspeaker loudspeaker);
