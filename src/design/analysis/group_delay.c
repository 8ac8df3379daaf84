#include "design/analysis/group_delay.h"

#include "base/fft.h"
#include "engine/profile/response.h"

static const double transform_seconds = 0.6;
static const double delay_octaves = 1.0 / 24;

/** The flight time is the median delay over this much of the top of the band. */
static const double flight_octaves = 2;

/** A room gets the paper's 0.2, which keeps five cycles. A free field has nothing to drop. */
static const FwRange phase_damping = {0.01, 0.2};

/** The phase that turns a measured response into the one whose delay is wanted. */
static double *turn_radians(FwScratch *scratch, const FwGoal *goal, const double *flattened)
{
    FW_SCRATCH(own);
    const FwSurvey *survey = goal->survey;
    const FwGrid *grid = &survey->grid;
    const double *average_db = fw_grid_smooth_db(&own, grid, survey->average, delay_octaves);
    const FwSpan heard = fw_grid_span(grid, fw_passband(grid, survey->crossover_db));
    double *applied_db = fw_grid_values(&own, grid);
    double *corrected_db = fw_grid_values(&own, grid);
    for (size_t i = 0; i < grid->count; i++) {
        const size_t j = fw_span_nearest(heard, i);
        applied_db[i] = goal->gain_db[i] - fw_curve_at(&goal->options->microphone, grid->hz[i]);
        corrected_db[i] = goal->gain_db[i] + average_db[j] + survey->target_db[j];
    }
    double *radians = fw_least_phase(scratch, grid, applied_db);
    const double *own_radians = fw_least_phase(&own, grid, corrected_db);
    for (size_t i = 0; i < grid->count; i++) {
        radians[i] -= (1 - flattened[i]) * own_radians[i];
    }
    return radians;
}

/** The goal's gain with that phase, less the crossover's phase. */
static double complex *make_filter(FwScratch *scratch, const FwGoal *goal, const double *flattened,
                                   size_t size)
{
    FW_SCRATCH(own);
    const FwSurvey *survey = goal->survey;
    const double *radians =
        fw_grid_at_bins(&own, &survey->grid, turn_radians(&own, goal, flattened), size);
    const double *gain = fw_goal_gain(&own, goal, size);
    double complex *bins =
        fw_profile_spectrum(scratch, survey->crossover, survey->output, FW_CROSSOVER_STAGES, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] = gain[k] * cexp(I * (radians[k] - carg(bins[k])));
    }
    return bins;
}

/** The early sound of a position through `filter`, with its arrival moved to `origin`. */
static float *early_sound(FwScratch *scratch, const FwSurvey *survey, const FwPosition *position,
                          const double complex *filter, size_t size, size_t origin)
{
    FW_SCRATCH(own);
    const double rate_hz = survey->grid.rate_hz;
    double complex *bins = fw_fft_float(&own, position->impulse,
                                        fw_min_size(position->frames, size - 2 * origin), size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] *= filter[k];
    }
    const double *filtered = fw_fft_inverse(&own, bins, size);

    /* The size is a power of two, so a negative shift wraps round as it should. */
    const size_t shift =
        (size_t)lround(position->arrival_frames - survey->crossover_delay_seconds * rate_hz) -
        origin;
    float *sound = FW_TAKE(scratch, float, size);
    for (size_t n = 0; n < size; n++) {
        sound[n] = (float)filtered[(n + shift) % size];
    }
    fw_fade(sound, size, origin, size / 4);
    const FwTimeWindow time_window = {
        .damping = fw_clamp(phase_damping.high * survey->reverberance_db, phase_damping.low,
                            phase_damping.high),
    };
    fw_time_window_apply(&time_window, sound, size, (double)origin, rate_hz);
    return sound;
}

static double *smooth_bins(FwScratch *scratch, const FwGrid *grid, const FwSpectrum *spectrum)
{
    FW_SCRATCH(own);
    return fw_grid_smooth(scratch, grid, fw_grid_gather(&own, grid, spectrum), delay_octaves);
}

/** With S the spectrum of s(t) and T that of t s(t), the group delay is Re(T conj S) / |S|^2. */
static FwDelays delays_of(FwScratch *scratch, const FwSurvey *survey, const float *sound,
                          size_t size, size_t origin)
{
    FW_SCRATCH(own);
    const FwGrid *grid = &survey->grid;
    double *timed = FW_TAKE(&own, double, size);
    for (size_t n = 0; n < size; n++) {
        timed[n] = sound[n] * ((double)n - (double)origin) / grid->rate_hz;
    }
    const double complex *bins = fw_fft_float(&own, sound, size, size);
    const double complex *timed_bins = fw_fft(&own, timed, size, size);
    const FwSpectrum energy = {grid->rate_hz, size, FW_TAKE(&own, double, fw_fft_bins(size))};
    const FwSpectrum moment = {grid->rate_hz, size, FW_TAKE(&own, double, fw_fft_bins(size))};
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        energy.power[k] = fw_power(bins[k]);
        moment.power[k] = creal(timed_bins[k] * conj(bins[k]));
    }

    const FwDelays delays = {smooth_bins(scratch, grid, &moment),
                             smooth_bins(scratch, grid, &energy),
                             FW_TAKE(scratch, double complex, grid->count)};
    const double mean_energy = fw_span_mean(delays.energy, survey->band);
    for (size_t i = 0; i < grid->count; i++) {
        delays.energy[i] = fmax(delays.energy[i] / mean_energy, fw_db_to_power(FW_SILENCE_DB));
        delays.seconds[i] /= delays.energy[i] * mean_energy;
    }

    const FwRange band_hz = survey->band_hz;
    const FwRange top_hz = {fmax(band_hz.high / exp2(flight_octaves), band_hz.low), band_hz.high};
    const double flight_seconds = fw_span_median(delays.seconds, fw_grid_span(grid, top_hz));
    const double start_frames = (double)origin + flight_seconds * grid->rate_hz;
    for (size_t i = 0; i < grid->count; i++) {
        const double bin = round(grid->hz[i] / grid->rate_hz * (double)size);
        delays.seconds[i] -= flight_seconds;
        delays.response[i] =
            bins[(size_t)bin] * cexp(I * FW_TWO_PI * bin * start_frames / (double)size);
    }
    return delays;
}

FwDelays *fw_group_delays(FwScratch *scratch, const FwGoal *goal, const double *flattened)
{
    FW_SCRATCH(own);
    const FwSurvey *survey = goal->survey;
    const size_t size = fw_next_power_of_two(fw_seconds_to_frames(
        transform_seconds + 2 * survey->crossover_delay_seconds, goal->rate_hz));
    const size_t origin = size / 8;
    const double complex *filter = make_filter(&own, goal, flattened, size);

    FwDelays *delays = FW_TAKE(scratch, FwDelays, survey->position_count);
    for (size_t p = 0; p < survey->position_count; p++) {
        FW_SCRATCH(each);
        const float *sound =
            early_sound(&each, survey, &survey->positions[p], filter, size, origin);
        delays[p] = delays_of(scratch, survey, sound, size, origin);
    }
    return delays;
}
