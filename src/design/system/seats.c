#include "design/system/seats.h"

#include "base/fft.h"

void fw_seats_shift(const FwSeats *seats, double complex *spectrum, double gain, double frames)
{
    const double complex step = cexp(-I * FW_TWO_PI * frames / (double)seats->size);
    double complex factor = gain;
    for (size_t k = 0; k < seats->bins; k++) {
        spectrum[k] *= factor;
        factor *= step;
    }
}

/** Wrapping the response around samples its spectrum exactly, however long it is. */
static float complex *spectrum_of(FwScratch *scratch, const FwSeats *seats,
                                  const FwMeasurement *take)
{
    FW_SCRATCH(own);
    const double rate_hz = seats->grid.rate_hz;
    FwMeasurement *converted =
        take->response.rate_hz == rate_hz ? NULL : fw_measurement_at_rate(take, rate_hz);
    take = converted ? converted : take;
    const float *impulse = fw_measurement_impulse(take);
    double *wrapped = FW_TAKE(&own, double, seats->size);
    for (size_t n = 0; n < take->response.frames; n++) {
        wrapped[n & (seats->size - 1)] += impulse[n];
    }
    double complex *bins = fw_fft(&own, wrapped, seats->size, seats->size);
    fw_seats_shift(seats, bins, 1, take->start_seconds * rate_hz);
    fw_measurement_free(converted);

    float complex *spectrum = FW_TAKE(scratch, float complex, seats->bins);
    for (size_t k = 0; k < seats->bins; k++) {
        spectrum[k] = (float complex)bins[k];
    }
    return spectrum;
}

FwSeats fw_seats_make(FwScratch *scratch, const FwLoudspeaker *loudspeakers, size_t count,
                      double rate_hz)
{
    const size_t size = fw_next_power_of_two((size_t)rate_hz);
    FwSeats seats = {.grid = fw_grid_new(scratch, rate_hz),
                     .size = size,
                     .bins = fw_fft_bins(size),
                     .loudspeakers = loudspeakers};
    for (size_t n = 0; n < count; n++) {
        seats.spectra[n] = FW_TAKE(scratch, float complex *, loudspeakers[n].position_count);
        for (size_t p = 0; p < loudspeakers[n].position_count; p++) {
            seats.spectra[n][p] = spectrum_of(scratch, &seats, loudspeakers[n].positions[p]);
            seats.measured |= fw_set_of(n);
        }
    }
    return seats;
}

FwSpan fw_seats_span(const FwSeats *seats, FwRange range_hz)
{
    const double last = (double)seats->bins - 1;
    const size_t first = (size_t)fw_clamp(ceil(range_hz.low / fw_seats_hz(seats, 1)), 1, last);
    const double end = fw_clamp(ceil(range_hz.high / fw_seats_hz(seats, 1)), (double)first, last);
    return (FwSpan){first, (size_t)end};
}

size_t fw_seats_count(const FwSeats *seats, FwSet outputs)
{
    size_t count = outputs ? SIZE_MAX : 0;
    FW_EACH (n, outputs) {
        count = fw_min_size(count, seats->loudspeakers[n].position_count);
    }
    return count;
}

double fw_seats_weight(const FwSeats *seats, FwSet outputs, size_t seat)
{
    double weight = INFINITY;
    FW_EACH (n, outputs) {
        weight = fmin(weight, seats->loudspeakers[n].positions[seat]->weight);
    }
    return weight;
}

double complex *fw_seats_sum(FwScratch *scratch, const FwSeats *seats, const FwDrive *drive,
                             size_t seat)
{
    const bool timed = !(drive->outputs & ~seats->timed);
    double complex *sum = FW_TAKE(scratch, double complex, seats->bins);
    FW_EACH (n, drive->outputs) {
        const float complex *path = seats->spectra[n][seat];
        const double complex *sent = drive->spectra[n];
        for (size_t k = 0; k < seats->bins; k++) {
            const double complex heard = sent[k] * path[k];
            sum[k] += timed ? heard : sqrt(fw_power(heard));
        }
    }
    return sum;
}

double *fw_seats_gather(FwScratch *scratch, const FwSeats *seats, const double *values)
{
    const FwSpectrum spectrum = {seats->grid.rate_hz, seats->size, (double *)values};
    return fw_grid_gather(scratch, &seats->grid, &spectrum);
}

static void add_power(const FwSeats *seats, const FwDrive *drive, size_t seat, double weight,
                      double *power)
{
    FW_SCRATCH(scratch);
    const double complex *sum = fw_seats_sum(&scratch, seats, drive, seat);
    for (size_t k = 0; k < seats->bins; k++) {
        power[k] += weight * fw_power(sum[k]);
    }
}

double *fw_seats_power(FwScratch *scratch, const FwSeats *seats, const FwDrive *drive, size_t seat)
{
    FW_SCRATCH(own);
    double *power = FW_TAKE(&own, double, seats->bins);
    add_power(seats, drive, seat, 1, power);
    return fw_seats_gather(scratch, seats, power);
}

double *fw_seats_mean_power(FwScratch *scratch, const FwSeats *seats, const FwDrive *drive,
                            FwSet among)
{
    FW_SCRATCH(own);
    const size_t count = fw_seats_count(seats, among);
    double total = 0;
    for (size_t p = 0; p < count; p++) {
        total += fw_seats_weight(seats, among, p);
    }
    double *power = FW_TAKE(&own, double, seats->bins);
    for (size_t p = 0; total > 0 && p < count; p++) {
        add_power(seats, drive, p, fw_seats_weight(seats, among, p) / total, power);
    }
    return fw_seats_gather(scratch, seats, power);
}
