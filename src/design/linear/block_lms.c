#include "design/linear/block_lms.h"

#include "base/fft.h"
#include "base/numbers.h"

#include <string.h>

/** How much of the input's power is remembered from one block to the next. */
static const double power_memory = 0.8;

/** A bin this far under the mean power learns slowly, as it holds mostly its neighbours' leakage.
 */
static const double weak_bin_db = -40;

FwBlockLms fw_block_lms_new(FwScratch *scratch, size_t count)
{
    return (FwBlockLms){
        .count = count,
        .taps = FW_TAKE(scratch, double, count),
        .input_power = FW_TAKE(scratch, double, fw_fft_bins(2 * count)),
        .error = FW_TAKE(scratch, double, count),
    };
}

/** Gives the mean over the bins. A rise is followed at once, so that an onset cannot overshoot. */
static double follow_power(FwBlockLms *lms, const double complex *input_bins)
{
    const size_t bins = fw_fft_bins(2 * lms->count);
    double sum = 0;
    for (size_t k = 0; k < bins; k++) {
        const double now = fw_power(input_bins[k]);
        lms->input_power[k] =
            fmax(now, power_memory * lms->input_power[k] + (1 - power_memory) * now);
        sum += lms->input_power[k];
    }
    return sum / (double)bins;
}

void fw_block_lms_learn(FwBlockLms *lms, const double *input, const double *wanted, double step)
{
    FW_SCRATCH(scratch);
    const size_t count = lms->count;
    const size_t size = 2 * count;
    const double complex *input_bins = fw_fft(&scratch, input, size, size);
    double complex *bins = fw_fft(&scratch, lms->taps, count, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] *= input_bins[k];
    }

    /* Overlap-save: the first half of the output has wrapped round, and is left out. */
    double *error = fw_fft_inverse(&scratch, bins, size);
    for (size_t n = 0; n < count; n++) {
        error[n] = 0;
        error[count + n] = wanted[n] - error[count + n];
    }
    memcpy(lms->error, error + count, count * sizeof *error);

    const double least_power =
        follow_power(lms, input_bins) * fw_db_to_power(weak_bin_db) + fw_db_to_power(FW_SILENCE_DB);
    bins = fw_fft(&scratch, error, size, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] *= conj(input_bins[k]) / (lms->input_power[k] + least_power);
    }
    const double *gradient = fw_fft_inverse(&scratch, bins, size);
    for (size_t n = 0; n < count; n++) {
        lms->taps[n] += 2 * step * gradient[n];
    }
}
