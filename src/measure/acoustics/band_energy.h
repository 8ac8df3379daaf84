/* The energy of one band of an impulse response, step by step in time. */
#pragma once

#include "base/fft.h"
#include "measure/acoustics/impulse.h"

/** One transform, from which any number of bands can be taken. */
typedef struct FwImpulseSpectrum {
    FwImpulse impulse;
    size_t size;
    const double complex *bins;
} FwImpulseSpectrum;

FwImpulseSpectrum fw_impulse_spectrum(FwScratch *scratch, const FwImpulse *impulse);

typedef enum FwBandFilterKind {
    FW_BAND_FILTER_BUTTERWORTH, /**< A flat top and steep sides, as IEC 61260 asks. */
    FW_BAND_FILTER_GAUSSIAN,    /**< The shortest in time, with no ringing. */
} FwBandFilterKind;

/** It has zero phase, so it delays nothing. */
typedef struct FwBandFilter {
    FwBandFilterKind kind;
    double centre_hz;
    double width_hz; /**< Between the points of half power. */
} FwBandFilter;

double fw_band_filter_gain(const FwBandFilter *filter, double hz);

typedef struct FwTimeSteps {
    double first_seconds; /**< When the first begins, from the arrival. */
    double step_seconds;
    size_t count;
} FwTimeSteps;

/** Over all time, the steps would sum to the energy of the filtered response. */
double *fw_band_energy(FwScratch *scratch, const FwImpulseSpectrum *spectrum,
                       const FwBandFilter *filter, FwTimeSteps steps);
