#include "measure/phase_curve.h"

#include "base/fft.h"
#include "base/numbers.h"

#include <string.h>

/** Points this close follow any room. Further apart, it is judged by how the phase moves. */
static const double fine_hz = 2;
/** Steps at random have a mean square of pi^2 / 3. A running mean above this is taken for such. */
static const double lost_square_radians = 1.5;
static const double running_share = 1.0 / 12;
/** A phase that is lost below this is of no use. */
static const double least_followed_hz = 100;
/** Beyond what was followed, the excess phase dies away over a third of an octave. */
static const double fade_ratio = 1.26;
static const double lead_seconds = 0.25;

typedef struct Excess {
    FwCurve radians; /**< Over the minimum phase, and later less the direct sound's. */
    double rate_hz;
    size_t size;
    double delay_seconds;
    double sign;
} Excess;

static size_t nearest_bin(const Excess *excess, double hz)
{
    return (size_t)lround(hz / excess->rate_hz * (double)excess->size);
}

/** The direct sound is the delay on which the points agree, even where the phase is aliased. */
static void find_direct_sound(Excess *excess, const double complex *least)
{
    FW_SCRATCH(scratch);
    const FwCurve *radians = &excess->radians;
    double complex *bins = FW_TAKE(&scratch, double complex, fw_fft_bins(excess->size));
    double finest_hz = INFINITY;
    for (size_t i = 1; i < radians->count; i++) {
        const size_t bin = nearest_bin(excess, radians->hz[i]);
        const double step_hz = radians->hz[i] - radians->hz[i - 1];
        bins[bin] += cabs(least[bin]) * sqrt(step_hz) * cexp(I * radians->value[i]);
        finest_hz = fmin(finest_hz, step_hz);
    }
    const double *agreement = fw_fft_inverse(&scratch, bins, excess->size);
    double best = 0;
    for (size_t n = 0; n < excess->size; n++) {
        const double seconds = remainder((double)n, (double)excess->size) / excess->rate_hz;
        if (fabs(seconds) * finest_hz < 0.5 && fabs(agreement[n]) > fabs(best)) {
            best = agreement[n];
            excess->delay_seconds = seconds;
        }
    }
    excess->sign = best < 0 ? -1 : 1;
}

/** Takes out the direct sound's phase, unwraps the rest, and drops the points past where it can. */
static void follow(Excess *excess)
{
    FwCurve *radians = &excess->radians;
    double mean_square = 0;
    for (size_t i = 0; i < radians->count; i++) {
        const double before = i > 0 ? radians->value[i - 1] : 0;
        const double direct =
            carg(excess->sign) - FW_TWO_PI * radians->hz[i] * excess->delay_seconds;
        const double step = remainder(radians->value[i] - direct - before, FW_TWO_PI);
        radians->value[i] = before + step;
        if (i > 0 && radians->hz[i] - radians->hz[i - 1] > fine_hz) {
            mean_square += running_share * (fw_square(step) - mean_square);
        }
        if (mean_square > lost_square_radians) {
            radians->count = i;
        }
    }
}

static double excess_at(const FwCurve *radians, double hz)
{
    const double outside = fmax(radians->hz[0] / hz, hz / radians->hz[radians->count - 1]);
    const double value = fw_curve_at(radians, hz);
    return outside <= 1
               ? value
               : remainder(value, FW_TWO_PI) * fw_raised_cosine(1 - log(outside) / log(fade_ratio));
}

static bool has_phase(const FwCurve *phase_degrees)
{
    bool varies = false;
    for (size_t i = 0; i < phase_degrees->count; i++) {
        if (!isfinite(phase_degrees->value[i])) {
            return false;
        }
        varies |= phase_degrees->value[i] != phase_degrees->value[0];
    }
    return varies;
}

static FwMeasurement *respond(const Excess *excess, double complex *bins, FwError *error)
{
    FW_SCRATCH(scratch);
    const double lead_frames = round(lead_seconds * excess->rate_hz);
    for (size_t k = 1; k < fw_fft_bins(excess->size); k++) {
        const double turns = (double)k / (double)excess->size;
        bins[k] *= cexp(I * (excess_at(&excess->radians, turns * excess->rate_hz) -
                             FW_TWO_PI * turns * lead_frames));
    }
    const double *response = fw_fft_inverse(&scratch, bins, excess->size);
    float *taps = FW_TAKE(&scratch, float, excess->size);
    for (size_t n = 0; n < excess->size; n++) {
        taps[n] = (float)(excess->sign * response[n]);
    }
    return fw_measurement_from_impulse(taps, excess->size, excess->rate_hz,
                                       excess->delay_seconds - lead_frames / excess->rate_hz,
                                       error);
}

FwMeasurement *fw_measurement_from_level_and_phase(const FwCurve *level,
                                                   const FwCurve *phase_degrees, double rate_hz,
                                                   FwError *error)
{
    FW_SCRATCH(scratch);
    FwMeasurement *least = fw_measurement_from_curve(level, rate_hz, error);
    if (!least || !has_phase(phase_degrees)) {
        return least;
    }
    Excess excess = {
        .radians = {0, phase_degrees->hz, FW_TAKE(&scratch, double, phase_degrees->count)},
        .rate_hz = rate_hz,
        .size = 2 * least->response.frames,
    };
    double complex *bins =
        fw_fft_float(&scratch, least->response.samples, least->response.frames, excess.size);
    for (size_t i = 0; i < phase_degrees->count && phase_degrees->hz[i] < rate_hz / 2; i++) {
        excess.radians.value[excess.radians.count++] =
            phase_degrees->value[i] * M_PI / 180 -
            carg(bins[nearest_bin(&excess, phase_degrees->hz[i])]);
    }
    const size_t given = excess.radians.count;
    find_direct_sound(&excess, bins);
    follow(&excess);
    if (excess.radians.count < given &&
        phase_degrees->hz[excess.radians.count] < fmax(least_followed_hz, 2 * least->low_hz)) {
        return least;
    }
    FwMeasurement *measurement = respond(&excess, bins, error);
    if (measurement) {
        measurement->low_hz = least->low_hz;
        measurement->high_hz = least->high_hz;
        memcpy(measurement->origin, least->origin, sizeof least->origin);
    }
    fw_measurement_free(least);
    return measurement;
}
