#include "measure/acoustics/spectrogram.h"

#include "base/numbers.h"

#include <string.h>

static const double width_octaves = 1.0 / 6;
static const double least_width_hz = 6;
static const double highest_share_of_rate = 0.45;

/** Sound this long after the last step does not reach it through any filter. */
static const double reach_seconds = 0.25;

/** The energy that a lone tap puts in the step about it. Its envelope is Gaussian too. */
static double energy_of_tap(const FwBandFilter *filter, double rate_hz, double step_seconds)
{
    const double whole = filter->width_hz / rate_hz * sqrt(M_PI / M_LN2);
    return whole * erf(M_PI * filter->width_hz * step_seconds / (2 * sqrt(M_LN2)));
}

FwSpectrogram fw_spectrogram(FwScratch *scratch, const FwImpulse *impulse, FwRange range_hz,
                             double bands_per_octave, FwTimeSteps steps)
{
    FW_SCRATCH(own);
    const double high_hz = fmin(range_hz.high, highest_share_of_rate * impulse->rate_hz);
    const size_t count = 1 + (size_t)(bands_per_octave * fmax(log2(high_hz / range_hz.low), 0));
    const FwSpectrogram result = {count, FW_TAKE(scratch, double, count), steps,
                                  FW_TAKE(scratch, double, count *steps.count)};

    /* The transform is circular, so it must span the steps even if the response does not. */
    const double last_seconds = steps.first_seconds + (double)steps.count * steps.step_seconds;
    FwImpulse shown = *impulse;
    shown.frames = (size_t)impulse->arrival_frames +
                   fw_seconds_to_frames(last_seconds + reach_seconds, impulse->rate_hz);
    shown.samples = memcpy(FW_TAKE(&own, float, shown.frames), impulse->samples,
                           fw_min_size(shown.frames, impulse->frames) * sizeof(float));
    const FwImpulseSpectrum spectrum = fw_impulse_spectrum(&own, &shown);

    for (size_t band = 0; band < count; band++) {
        FW_SCRATCH(each);
        const double hz = range_hz.low * exp2((double)band / bands_per_octave);
        const FwBandFilter filter = {FW_BAND_FILTER_GAUSSIAN, hz,
                                     fmax(hz * M_LN2 * width_octaves, least_width_hz)};
        const double *energy = fw_band_energy(&each, &spectrum, &filter, steps);
        const double unit = energy_of_tap(&filter, impulse->rate_hz, steps.step_seconds);
        result.hz[band] = hz;
        for (size_t i = 0; i < steps.count; i++) {
            result.level_db[band * steps.count + i] = fw_power_to_db(energy[i] / unit);
        }
    }
    return result;
}
