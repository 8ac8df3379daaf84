/* How close a sound at some seats is to its target. */
#pragma once

#include "design/analysis/grid.h"

/**
 * Curves are in dB at 48 frequencies to the octave from 10 Hz. They are smoothed over 1/6 octave,
 * corrected for the microphone, and all shifted alike, so that the average meets the target. A
 * deviation is a standard deviation from the target, in the band.
 */
typedef struct FwHeard {
    FwCurve *seats;
    size_t seat_count;
    FwCurve average; /**< By power and weight, of the seats brought to one level. */
    FwCurve spread;  /**< The standard deviation between the seats. */

    double deviation_db;      /**< Of the average. */
    double seat_deviation_db; /**< The RMS of the seats' own. */
    double spread_db;         /**< The mean of `spread` in the band, up to 150 Hz if it has bass. */
    double level_db;          /**< What the curves were shifted down by. */
} FwHeard;

/** What a sound is held to. The curves are in dB. */
typedef struct FwAim {
    FwRange band_hz;
    FwCurve target;
    FwCurve
        colouring; /**< What was heard with the sound but is no error, such as the microphone. */
} FwAim;

/** `powers` are values on the grid, one array for each seat. Some weight must be above 0. */
FwHeard fw_heard_of(FwScratch *scratch, const FwAim *aim, const FwGrid *grid, double *const *powers,
                    const double *weights, size_t seat_count);

/** Values on the grid, at the frequencies of those curves. It lasts as long as the scratch. */
FwCurve fw_heard_curve(FwScratch *scratch, const FwGrid *grid, const double *values);
