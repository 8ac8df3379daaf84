#include "support/convolution.h"

#include "base/random.h"
#include "engine/convolver/kernels/kernels.h"

#include <stdlib.h>

static float *scaled_noise(FwScratch *scratch, size_t frames, uint64_t seed, double peak)
{
    FwRandom random = {seed};
    float *noise = FW_TAKE(scratch, float, frames);
    for (size_t n = 0; n < frames; n++) {
        noise[n] = (float)(peak * (2 * fw_random_uniform(&random) - 1));
    }
    return noise;
}

float *uniform_noise(FwScratch *scratch, size_t frames, uint64_t seed)
{
    return scaled_noise(scratch, frames, seed, 1);
}

FwFir noise_filter(FwScratch *scratch, size_t taps, uint64_t seed)
{
    return (FwFir){scaled_noise(scratch, taps, seed, sqrt(3 / (double)taps)), taps};
}

FwFir bass_filter(FwScratch *scratch, size_t taps, uint64_t seed)
{
    FwRandom random = {seed};
    double *sum = FW_TAKE(scratch, double, taps);
    for (int tone = 0; tone < 6; tone++) {
        const double step = FW_TWO_PI * fw_random_uniform(&random) / 240;
        const double phase = FW_TWO_PI * fw_random_uniform(&random);
        for (size_t n = 0; n < taps; n++) {
            sum[n] += sin(phase + step * (double)n);
        }
    }
    double energy = 0;
    for (size_t n = 0; n < taps; n++) {
        sum[n] *= pow(sin(M_PI * (double)n / (double)taps), 8);
        energy += fw_square(sum[n]);
    }
    float *scaled = FW_TAKE(scratch, float, taps);
    for (size_t n = 0; n < taps; n++) {
        scaled[n] = (float)(sum[n] / sqrt(energy));
    }
    return (FwFir){scaled, taps};
}

float *convolve_in_periods(FwScratch *scratch, FwConvolver *convolver, const float *input,
                           size_t frames, size_t period)
{
    float *output = FW_TAKE(scratch, float, frames);
    for (size_t done = 0; done < frames; done += period) {
        fw_convolver_run(convolver, input + done, (float *[]){output + done},
                         fw_min_size(period, frames - done));
    }
    return output;
}

double convolution_error_db(FwFir filter, const float *input, const float *output, size_t frames,
                            size_t stride)
{
    double error_energy = 0;
    double true_energy = 0;
    for (size_t n = 0; n < frames; n += stride) {
        double truth = 0;
        for (size_t k = 0; k < filter.count && k <= n; k++) {
            truth += (double)filter.taps[k] * input[n - k];
        }
        error_energy += fw_square(output[n] - truth);
        true_energy += fw_square(truth);
    }
    /* The floor in fw_power_to_db() would turn NaN into a pass. */
    return 10 * log10(error_energy / true_energy);
}

bool force_kernels(size_t index)
{
    const FwKernels *kernels = fw_kernels_available(index);
    if (kernels) {
        setenv("FLATWAVE_KERNEL", kernels->name, 1);
    } else {
        unsetenv("FLATWAVE_KERNEL");
    }
    return kernels != NULL;
}
