/* Finding mains hum in a recording, and taking it out. */
#pragma once

#include "base/audio.h"

typedef struct FwHum {
    double hz;         /**< Of the fundamental. NAN if there is no hum. */
    double level_dbfs; /**< The RMS of all its harmonics. */
} FwHum;

/**
 * Subtracts the harmonics of 50 or 60 Hz that sound all through the first channel. They are read
 * where nothing else covers them, so that, unlike a notch, this leaves the stimulus whole.
 */
FwHum fw_hum_remove(FwAudio *recording);
