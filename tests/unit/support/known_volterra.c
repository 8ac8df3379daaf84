/* y = h * x + (g * x)(h * x), so that H2(f1, f2) = (G(f1) H(f2) + H(f1) G(f2)) / 2. */
#include "support/known_volterra.h"

#include "base/fft.h"
#include "base/random.h"

static double h(size_t k)
{
    return 0.6 * exp(-0.12 * (double)k) * cos(0.9 * (double)k);
}

static double g(size_t k)
{
    return 0.2 * exp(-0.1 * (double)k) * sin(0.4 * (double)k + 1);
}

FwBursts known_system_bursts(FwScratch *scratch, bool gaussian)
{
    FwRandom random = {7};
    double *input = FW_TAKE(scratch, double, KNOWN_BURSTS *KNOWN_LENGTH);
    double *output = FW_TAKE(scratch, double, KNOWN_BURSTS *KNOWN_LENGTH);
    for (size_t n = 0; n < KNOWN_BURSTS * KNOWN_LENGTH; n++) {
        input[n] = gaussian ? 0.25 * fw_random_gaussian(&random) : fw_random_uniform(&random) - 0.5;
    }
    double h_taps[KNOWN_TAPS];
    double g_taps[KNOWN_TAPS];
    for (size_t k = 0; k < KNOWN_TAPS; k++) {
        h_taps[k] = h(k);
        g_taps[k] = g(k);
    }
    for (size_t n = 0; n < KNOWN_BURSTS * KNOWN_LENGTH; n++) {
        const double *burst = input + n / KNOWN_LENGTH * KNOWN_LENGTH;
        double linear = 0;
        double other = 0;
        for (size_t k = 0; k < KNOWN_TAPS; k++) {
            const double x = burst[(n + KNOWN_LENGTH - k) % KNOWN_LENGTH];
            linear += h_taps[k] * x;
            other += g_taps[k] * x;
        }
        output[n] = linear * (1 + other + 1e-3 * fw_random_gaussian(&random));
    }
    return (FwBursts){KNOWN_BURSTS, input, output};
}

static double complex response(double (*tap)(size_t), double cycles_per_frame)
{
    double complex sum = 0;
    for (size_t k = 0; k < KNOWN_TAPS; k++) {
        sum += tap(k) * cexp(-I * FW_TWO_PI * cycles_per_frame * (double)k);
    }
    return sum;
}

static double complex quadratic(const FwVolterraKernels *kernels, double first_hz, double second_hz)
{
    FW_SCRATCH(scratch);
    double complex *diagonals = FW_TAKE(&scratch, double complex, kernels->spread);
    fw_volterra_diagonals(kernels, first_hz + second_hz, diagonals);
    return fw_volterra_pair(kernels, diagonals, first_hz, second_hz);
}

KernelErrors known_system_errors(const FwVolterraKernels *kernels)
{
    double error[2] = {0};
    double whole[2] = {0};
    for (int i = 0; i < 16; i++) {
        const double f1 = (i + 0.5) / 32;
        error[0] += fw_power(fw_volterra_linear(kernels, f1 * kernels->rate_hz) - response(h, f1));
        whole[0] += fw_power(response(h, f1));
        for (int j = -i; j <= i; j++) {
            const double f2 = (j + 0.25) / 32;
            const double complex truth =
                (response(g, f1) * response(h, f2) + response(h, f1) * response(g, f2)) / 2;
            error[1] +=
                fw_power(quadratic(kernels, f1 * kernels->rate_hz, f2 * kernels->rate_hz) - truth);
            whole[1] += fw_power(truth);
        }
    }
    return (KernelErrors){sqrt(error[0] / whole[0]), sqrt(error[1] / whole[1])};
}
