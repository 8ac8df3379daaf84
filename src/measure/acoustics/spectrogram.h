/* How the level at each frequency falls with time. */
#pragma once

#include "base/setting.h"
#include "measure/acoustics/band_energy.h"

typedef struct FwSpectrogram {
    size_t band_count;
    double *hz;
    FwTimeSteps steps;
    /** Band after band, one for each step. A lone tap of 1 reaches 0 dB in every band. */
    double *level_db;
} FwSpectrogram;

/**
 * Through Gaussian filters 1/6 octave wide, but no narrower than 6 Hz, so that the bass is smeared
 * by 75 ms at most. `range_hz` is narrowed to what the rate carries.
 */
FwSpectrogram fw_spectrogram(FwScratch *scratch, const FwImpulse *impulse, FwRange range_hz,
                             double bands_per_octave, FwTimeSteps steps);
