/* Thomas's test of kernel estimation: a known system, and 64 bursts of 1,024 samples. */
#pragma once

#include "base/memory.h"
#include "measure/kinds/volterra_estimate.h"

enum {
    KNOWN_BURSTS = 64,
    KNOWN_LENGTH = 1024,
    KNOWN_TAPS = 32,
};

/** Gaussian noise, or else uniform noise, and the system's answer with noise at -60 dB. */
FwBursts known_system_bursts(FwScratch *scratch, bool gaussian);

typedef struct KernelErrors {
    double linear; /**< The RMS error of H1, over the RMS of H1. */
    double quadratic;
} KernelErrors;

KernelErrors known_system_errors(const FwVolterraKernels *kernels);
