#include "base/fft.h"

#include "base/numbers.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>

typedef enum Direction {
    FORWARD,
    INVERSE,
} Direction;

/** FFTW's planner is not reentrant; executing a plan is. */
static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;

/**
 * Powers of two recur, and their twiddles cost more than a transform, so their plans are kept. The
 * plans of larger ones would hold tens of megabytes for as long as the daemon runs.
 */
enum {
    LARGEST_KEPT_ORDER = 18
};
static fftw_plan kept_plans[2][LARGEST_KEPT_ORDER + 1];

static fftw_plan make_plan(Direction direction, double complex *bins, size_t size)
{
    return direction == FORWARD
               ? fftw_plan_dft_r2c_1d((int)size, (double *)bins, bins, FFTW_ESTIMATE)
               : fftw_plan_dft_c2r_1d((int)size, bins, (double *)bins, FFTW_ESTIMATE);
}

static void transform_in_place(Direction direction, double complex *bins, size_t size)
{
    fftw_plan passing = NULL;
    const bool kept = (size & (size - 1)) == 0 && size <= 1U << LARGEST_KEPT_ORDER;
    fftw_plan *plan = kept ? &kept_plans[direction][__builtin_ctzl(size)] : &passing;

    pthread_mutex_lock(&planner_lock);
    if (!*plan) {
        *plan = make_plan(direction, bins, size);
    }
    pthread_mutex_unlock(&planner_lock);

    if (direction == FORWARD) {
        fftw_execute_dft_r2c(*plan, (double *)bins, bins);
    } else {
        fftw_execute_dft_c2r(*plan, bins, (double *)bins);
    }

    if (passing) {
        pthread_mutex_lock(&planner_lock);
        fftw_destroy_plan(passing);
        pthread_mutex_unlock(&planner_lock);
    }
}

size_t fw_fft_size(size_t at_least)
{
    static const size_t sixteenths[] = {9, 10, 12, 14, 15};
    const size_t power = fw_next_power_of_two(at_least);
    for (size_t i = 0; power > 1U << LARGEST_KEPT_ORDER && i < FW_COUNT(sixteenths); i++) {
        if (power / 16 * sixteenths[i] >= at_least) {
            return power / 16 * sixteenths[i];
        }
    }
    return power;
}

double *fw_fft_buffer(FwScratch *scratch, size_t size)
{
    return FW_TAKE(scratch, double, 2 * fw_fft_bins(size));
}

double complex *fw_fft_in_place(double *buffer, size_t size)
{
    transform_in_place(FORWARD, (double complex *)buffer, size);
    return (double complex *)buffer;
}

double *fw_fft_inverse_in_place(double complex *spectrum, size_t size)
{
    const double scale = 1 / (double)size;
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        spectrum[k] *= scale;
    }
    transform_in_place(INVERSE, spectrum, size);
    return (double *)spectrum;
}

double complex *fw_fft(FwScratch *scratch, const double *samples, size_t frames, size_t size)
{
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    memcpy(bins, samples, fw_min_size(frames, size) * sizeof *samples);
    transform_in_place(FORWARD, bins, size);
    return bins;
}

double complex *fw_fft_float(FwScratch *scratch, const float *samples, size_t frames, size_t size)
{
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    double *widened = (double *)bins;
    for (size_t i = 0; i < fw_min_size(frames, size); i++) {
        widened[i] = samples[i];
    }
    transform_in_place(FORWARD, bins, size);
    return bins;
}

double *fw_fft_inverse(FwScratch *scratch, const double complex *spectrum, size_t size)
{
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    return fw_fft_inverse_in_place(memcpy(bins, spectrum, fw_fft_bins(size) * sizeof *bins), size);
}

double complex *fw_minimum_phase(FwScratch *scratch, const double *gain, size_t size)
{
    const double least_gain = 1e-12;
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] = log(fmax(gain[k], least_gain)) / (double)size;
    }
    transform_in_place(INVERSE, bins, size);

    double *cepstrum = (double *)bins;
    for (size_t n = 1; 2 * n < size; n++) {
        cepstrum[n] *= 2;
        cepstrum[size - n] = 0;
    }
    transform_in_place(FORWARD, bins, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] = cexp(bins[k]);
    }
    return bins;
}
