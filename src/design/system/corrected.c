#include "design/system/corrected.h"

#include "base/fft.h"
#include "design/system/takes.h"
#include "design/target.h"
#include "engine/profile/response.h"

/** How much later `filter` is than `other`, by the correlation of their phases. */
static double frames_after(const FwSeats *seats, const double complex *filter,
                           const double complex *other)
{
    FW_SCRATCH(scratch);
    double complex *bins = FW_TAKE(&scratch, double complex, seats->bins);
    for (size_t k = 0; k < seats->bins; k++) {
        const double complex cross = filter[k] * conj(other[k]);
        bins[k] = fw_power(cross) > 0 ? cross / sqrt(fw_power(cross)) : 0;
    }
    const double *correlation = fw_fft_inverse(&scratch, bins, seats->size);
    return remainder((double)fw_span_peak(correlation, (FwSpan){0, seats->size}),
                     (double)seats->size);
}

void fw_corrected_take_filters(FwScratch *scratch, FwCorrected *corrected)
{
    const FwSeats *seats = corrected->seats;
    FW_EACH (n, corrected->designed) {
        const FwProfile *linear = corrected->channels[n].linear;
        double complex *filter =
            fw_profile_spectrum(scratch, linear, 0, FW_ALL_STAGES, seats->size);
        double latency = (double)fw_profile_latency_frames(linear, 0, FW_ALL_STAGES);
        const size_t pair = corrected->system->outputs[n].pair;
        const double complex *timed =
            pair < n && corrected->filters[pair] ? corrected->filters[pair] : corrected->filters[n];
        if (timed && latency > 0) {
            latency += remainder(frames_after(seats, filter, timed) - latency, (double)seats->size);
        }
        fw_seats_shift(seats, filter, 1, -latency);
        corrected->filters[n] = filter;
        corrected->latency_frames[n] = latency;
    }
}

FwDrive fw_corrected_drive(FwScratch *scratch, const FwCorrected *corrected, FwSet outputs,
                           FwSignal signal)
{
    const FwSeats *seats = corrected->seats;
    FwDrive drive = {0};
    FW_EACH (n, outputs) {
        const FwOffset *offset = &corrected->offsets[n];
        const double feed = signal.count ? fw_system_feed(corrected->system, n, signal) : 1;
        if (feed == 0) {
            continue;
        }
        double complex *sent = FW_TAKE(scratch, double complex, seats->bins);
        for (size_t k = 0; k < seats->bins; k++) {
            sent[k] = corrected->filters[n][k];
        }
        fw_seats_shift(seats, sent,
                       (offset->inverted ? -feed : feed) * fw_db_to_gain(offset->gain_db),
                       offset->lag_frames);
        drive.outputs |= fw_set_of(n);
        drive.spectra[n] = sent;
    }
    return drive;
}

double *fw_corrected_miss_db(FwScratch *scratch, const FwCorrected *corrected, const double *power,
                             size_t lowest, double octaves)
{
    FW_SCRATCH(own);
    const FwGrid *grid = &corrected->seats->grid;
    const FwChannel *channel = &corrected->channels[lowest];
    double *values = fw_grid_values(&own, grid);
    FwCurve target = fw_grid_curve(grid, values);
    /* The channel was designed for this target, so it is a known one. */
    fw_target_sample(channel->options, channel->outcome.high_pass_hz, &target, NULL);
    for (size_t i = 0; i < grid->count; i++) {
        values[i] =
            power[i] *
            fw_db_to_power(-values[i] - fw_curve_at(&channel->options->microphone, grid->hz[i]));
    }
    return fw_grid_smooth_db(scratch, grid, values, octaves);
}

double fw_corrected_arrival_frames(const FwCorrected *corrected, size_t output)
{
    const FwSeats *seats = corrected->seats;
    return fw_takes_first(seats->loudspeakers[output])->arrival_seconds * seats->grid.rate_hz +
           corrected->offsets[output].lag_frames;
}

void fw_corrected_move(FwCorrected *corrected, FwSet outputs, FwOffset by)
{
    FW_EACH (n, outputs) {
        FwOffset *offset = &corrected->offsets[n];
        *offset = (FwOffset){offset->gain_db + by.gain_db, offset->lag_frames + by.lag_frames,
                             offset->inverted != by.inverted};
    }
}
