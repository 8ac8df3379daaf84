#include "design/analysis/mains_hum.h"

#include "base/audio.h"
#include "base/statistics.h"
#include "measure/acoustics/noise_floor.h"

#include <complex.h>
#include <float.h>
#include <string.h>

static const double mains_hz[] = {50, 60};
static const double mains_tolerance = 0.01;

/** A tone stands this far above the median of the noise within this many hertz. */
static const double tone_db = 15;
static const double neighbourhood_hz = 24;

/** Between the halves of the late part. A mode would need a decay time of 20 s for so little. */
static const double steady_db = 1;
static const double fade_block_seconds = 0.002;

/** A peak in a curve stands this far above both sides, which leaves room for its smoothing. */
static const double peak_db = 12;
static const double peak_reach_octaves = 1.0 / 4;

enum {
    TONE_HARMONICS = 12,
    FREQUENCY_REFINEMENTS = 2,
    PEAK_HARMONICS = 3,
};

/** The frequency of the bin that stands out near `hz`, or 0. */
static double find_tone_hz(const FwSpectrum *noise, double hz)
{
    const double bins_per_hz = (double)noise->size / noise->rate_hz;
    const size_t reach = (size_t)(neighbourhood_hz * bins_per_hz);
    const double median =
        fw_median(noise->power + (size_t)(hz * bins_per_hz) - reach, 2 * reach + 1);
    const FwSpan near = {(size_t)(hz * (1 - mains_tolerance) * bins_per_hz),
                         (size_t)(hz * (1 + mains_tolerance) * bins_per_hz) + 2};
    const size_t top = fw_span_peak(noise->power, near);
    return noise->power[top] > median * fw_db_to_power(tone_db) ? (double)top / bins_per_hz : 0;
}

/** The a of the tone Re(a exp(i turn n)), seen through a Hann window over `span`. */
static double complex amplitude_in(const float *impulse, FwSpan span, double turn)
{
    const size_t count = span.end - span.first;
    double complex sum = 0;
    for (size_t n = span.first; n < span.end; n++) {
        sum += impulse[n] * fw_window(n - span.first, count, count / 2, count / 2) *
               cexp(-I * turn * (double)n);
    }
    return 4 * sum / (double)count;
}

/** Adds the tone near `turn` to `hum` if it is the same in both halves of `late`. */
static bool add_steady_tone(const float *impulse, FwSpan late, double turn, double *hum,
                            size_t frames)
{
    const size_t half = (late.end - late.first) / 2;
    const FwSpan halves[] = {{late.first, late.first + half}, {late.end - half, late.end}};
    double complex change = 0;
    for (size_t i = 0; i < FREQUENCY_REFINEMENTS; i++) {
        change = amplitude_in(impulse, halves[1], turn) / amplitude_in(impulse, halves[0], turn);
        turn += carg(change) / (double)half;
    }
    if (!(fabs(fw_gain_to_db(cabs(change))) < steady_db)) {
        return false;
    }
    const double complex amplitude = amplitude_in(impulse, late, turn);
    for (size_t n = 0; n < frames; n++) {
        hum[n] += creal(amplitude * cexp(I * turn * (double)n));
    }
    return true;
}

/** A file may be faded or padded at its ends, so there only what it holds of the hum goes. */
static void subtract_as_found(float *impulse, const double *hum, FwSpan span, size_t block)
{
    for (size_t first = span.first; first < span.end; first += block) {
        const size_t end = fw_min_size(first + block, span.end);
        double shared = 0;
        double energy = DBL_MIN;
        for (size_t n = first; n < end; n++) {
            shared += impulse[n] * hum[n];
            energy += fw_square(hum[n]);
        }
        for (size_t n = first; n < end; n++) {
            impulse[n] -= (float)(fw_clamp(shared / energy, 0, 1) * hum[n]);
        }
    }
}

/** Gives the tones of the mains frequency that has the most of them. */
static FwResponseHum find_tones(const FwSpectrum *noise, double tones_hz[TONE_HARMONICS])
{
    FwResponseHum found = {0};
    size_t most = 0;
    for (size_t m = 0; m < FW_COUNT(mains_hz); m++) {
        double own_hz[TONE_HARMONICS];
        size_t count = 0;
        double highest_hz = 0;
        for (size_t i = 0; i < TONE_HARMONICS; i++) {
            own_hz[i] = find_tone_hz(noise, (double)(i + 1) * mains_hz[m]);
            count += own_hz[i] > 0;
            highest_hz = fmax(highest_hz, own_hz[i]);
        }
        if (count > most) {
            most = count;
            found = (FwResponseHum){.mains_hz = mains_hz[m], .highest_hz = highest_hz};
            memcpy(tones_hz, own_hz, sizeof own_hz);
        }
    }
    return found;
}

FwResponseHum fw_remove_response_hum(float *impulse, size_t frames, double rate_hz)
{
    FW_SCRATCH(scratch);
    frames = fw_frames_before_silence(impulse, frames);
    const FwSpan decay = {fw_peak_frame(impulse, frames),
                          fw_frames_before_padding(impulse, frames, rate_hz)};
    if (decay.end < decay.first + fw_seconds_to_frames(FW_SHORTEST_DECAY_SECONDS, rate_hz)) {
        return (FwResponseHum){0};
    }
    const FwSpan late = {decay.first + (decay.end - decay.first) / 3, decay.end};
    const FwSpectrum noise =
        fw_density_of(&scratch, impulse + late.first, late.end - late.first, rate_hz);
    double tones_hz[TONE_HARMONICS] = {0};
    FwResponseHum found = find_tones(&noise, tones_hz);

    double *hum = FW_TAKE(&scratch, double, frames);
    for (size_t i = 0; i < TONE_HARMONICS; i++) {
        if (tones_hz[i] > 0) {
            found.removed |=
                add_steady_tone(impulse, late, FW_TWO_PI * tones_hz[i] / rate_hz, hum, frames);
        }
    }
    const size_t block = fw_seconds_to_frames(fade_block_seconds, rate_hz);
    const size_t start = decay.first - fw_min_size(decay.first, block);
    subtract_as_found(impulse, hum, (FwSpan){0, start}, block);
    for (size_t n = start; n < decay.end; n++) {
        impulse[n] -= (float)hum[n];
    }
    subtract_as_found(impulse, hum, (FwSpan){decay.end, frames}, block);
    return found;
}

static void remove_peak(const FwGrid *grid, double *power, double hz)
{
    const FwSpan top = fw_grid_span(
        grid, (FwRange){hz * (1 - 2 * mains_tolerance), hz * (1 + 2 * mains_tolerance)});
    const FwSpan whole =
        fw_grid_span(grid, (FwRange){hz / exp2(peak_reach_octaves), hz * exp2(peak_reach_octaves)});
    const double below = power[whole.first];
    const double above = power[whole.end - 1];
    if (power[fw_span_peak(power, top)] < fmax(below, above) * fw_db_to_power(peak_db)) {
        return;
    }
    for (size_t i = whole.first; i < whole.end; i++) {
        const double part = (double)(i - whole.first) / (double)(whole.end - 1 - whole.first);
        power[i] = below * pow(above / below, part);
    }
}

double *fw_without_hum_peaks(FwScratch *scratch, const FwGrid *grid, const double *power)
{
    double *cleared = memcpy(fw_grid_values(scratch, grid), power, grid->count * sizeof *power);
    for (size_t m = 0; m < FW_COUNT(mains_hz); m++) {
        for (int harmonic = 1; harmonic <= PEAK_HARMONICS; harmonic++) {
            remove_peak(grid, cleared, harmonic * mains_hz[m]);
        }
    }
    return cleared;
}
