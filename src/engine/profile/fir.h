/* Facts about a row of FIR taps. */
#pragma once

#include "engine/convolver/convolver.h"

#include <complex.h>

enum {
    FW_RUNNING_BYTES_PER_TAP = 24
};

/** From 1 to FW_MAX_TAPS taps, each finite and within the limit on gain. */
bool fw_fir_check(FwFir fir, FwError *error);

double complex fw_fir_response(FwFir fir, double hz, double rate_hz);

/** The filter without the last taps, as many as together can change no gain by over `most_gain`. */
FwFir fw_fir_trimmed(FwFir fir, double most_gain);

/** An impulse response up to where all the rest is 100 dB below its greatest tap. */
FwFir fw_fir_without_tail(FwFir fir);
