/* A measurement from level and phase by frequency, as REW exports them. */
#pragma once

#include "measure/measurement.h"

/**
 * The response with these levels in dB and, at the same frequencies, these phases. Its times count
 * from the phase's own time zero. Where the points lie too far apart to follow the phase, and
 * beyond the ends, it has minimum phase and the direct sound's delay. If that leaves none of the
 * bass, or the phase is empty or constant, the result is that of fw_measurement_from_curve().
 */
FwMeasurement *fw_measurement_from_level_and_phase(const FwCurve *level,
                                                   const FwCurve *phase_degrees, double rate_hz,
                                                   FwError *error);
