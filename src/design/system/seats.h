/* Every loudspeaker's spectrum at every seat, on one time axis, and sums of them. */
#pragma once

#include "design/analysis/grid.h"
#include "design/loudspeaker.h"
#include "design/system/output_set.h"

/** Spectra have `bins` values, from a transform of `size` points. All last as long as the scratch.
 */
typedef struct FwSeats {
    FwGrid grid;
    size_t size;
    size_t bins;
    FwSet measured;
    FwSet timed; /**< The outputs whose phases can be compared. The caller sets it. */
    const FwLoudspeaker *loudspeakers;
    float complex **spectra[FW_MAX_CHANNELS]; /**< By output and seat. */
} FwSeats;

/** The loudspeakers' positions must be in the same order. */
FwSeats fw_seats_make(FwScratch *scratch, const FwLoudspeaker *loudspeakers, size_t count,
                      double rate_hz);

static inline double fw_seats_hz(const FwSeats *seats, size_t bin)
{
    return seats->grid.rate_hz * (double)bin / (double)seats->size;
}

/** The bins from the range's low end up to its high end. */
FwSpan fw_seats_span(const FwSeats *seats, FwRange range_hz);

/** How many seats all these outputs have. */
size_t fw_seats_count(const FwSeats *seats, FwSet outputs);

/** The least of these outputs' weights at the seat. */
double fw_seats_weight(const FwSeats *seats, FwSet outputs, size_t seat);

/** What some outputs are sent, as spectra. */
typedef struct FwDrive {
    FwSet outputs;
    const double complex *spectra[FW_MAX_CHANNELS];
} FwDrive;

/** The sound at a seat. Outputs with no common time are taken to be in phase. */
double complex *fw_seats_sum(FwScratch *scratch, const FwSeats *seats, const FwDrive *drive,
                             size_t seat);

/** Its power, on the grid. */
double *fw_seats_power(FwScratch *scratch, const FwSeats *seats, const FwDrive *drive, size_t seat);

/** The same as the weighted mean over the seats that `among` have. */
double *fw_seats_mean_power(FwScratch *scratch, const FwSeats *seats, const FwDrive *drive,
                            FwSet among);

/** Values at the bins, gathered onto the grid. */
double *fw_seats_gather(FwScratch *scratch, const FwSeats *seats, const double *values);

/** Multiplies a spectrum by a gain and a delay. */
void fw_seats_shift(const FwSeats *seats, double complex *spectrum, double gain, double frames);
