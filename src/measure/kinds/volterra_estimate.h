/* Volterra kernels from bursts of noise and a system's answers to them (Thomas, section 4.3). */
#pragma once

#include "base/error.h"
#include "measure/kinds/volterra_kernels.h"

typedef enum FwKernelMethod {
    FW_KERNELS_POWERS, /**< Least squares at each output frequency. Takes any input. */
    FW_KERNELS_TICK,   /**< The cross-bispectrum. Needs Gaussian input. */
} FwKernelMethod;

/** In the order of the enum, for a FW_SETTING_CHOICE. */
extern const char *const fw_kernel_method_names[];

/** Each burst is one period of the input, and the same period of the settled output. */
typedef struct FwBursts {
    size_t count;
    const double *input; /**< One burst after another, each as long as the kernels. */
    const double *output;
} FwBursts;

/**
 * Fills in the taps of `kernels`, whose sizes are set. Only the first `memory` taps of each row are
 * taken to be other than zero. There must be more bursts than rows.
 */
bool fw_volterra_estimate(FwKernelMethod method, const FwBursts *bursts, size_t memory,
                          FwVolterraKernels *kernels, FwError *error);
