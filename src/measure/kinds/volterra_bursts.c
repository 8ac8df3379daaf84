/*
 * Each burst is a period of Gaussian noise played three times, the first two to let the room
 * settle. The whole series is then played again upside down. Half the sum of the two recordings
 * holds only the even orders, so neither the far louder linear sound nor the third order disturbs
 * the estimate.
 */
#include "measure/kinds/volterra_bursts.h"

#include "base/bounds.h"
#include "base/fft.h"
#include "base/random.h"
#include "measure/kinds/volterra_estimate.h"

#include <string.h>

#define KERNEL_RATE_HZ 2000.0
#define LOWEST_HZ 20.0
#define HIGHEST_HZ 600.0

/*
 * Bursts take turns. One kind moves the cone. The other spares it, because the upper tones' faint
 * products would be lost among the strong ones of the bass. Each is weaker outside its range.
 */
static const FwRange strong_hz[] = {{0, 330}, {140, 330}};
#define WEAKER_DB (-10.0)

enum {
    BURSTS = 64,
    PERIODS = 3,     /* In a burst. */
    LENGTH = 256,    /* Of a period, at the kernels' rate: 128 ms. */
    SPREAD = 48,     /* 24 ms, in which a driver's resonance dies away. */
    FADE_SHARE = 8,  /* A burst takes this part of a period to replace the one before. */
    LEAST_BINS = 12, /* In the band. */
    SEED = 2005,
};

typedef struct Plan {
    size_t period;        /* In frames. */
    size_t series_frames; /* The bursts, and a period in which the last fades out. */
    double bin_hz;
    size_t first_bin;
    size_t last_bin;
} Plan;

static Plan plan_for(const FwStimulusSpec *spec, double rate_hz)
{
    Plan plan = {.period = LENGTH * (size_t)lround(rate_hz / KERNEL_RATE_HZ)};
    plan.series_frames = (PERIODS * BURSTS + 1) * plan.period;
    plan.bin_hz = rate_hz / (double)plan.period;
    plan.first_bin = (size_t)ceil(fmax(spec->band_hz.low, LOWEST_HZ) / plan.bin_hz);
    plan.last_bin = (size_t)(fmin(spec->band_hz.high, HIGHEST_HZ) / plan.bin_hz);
    return plan;
}

static size_t count_frames(const FwStimulusSpec *spec, double rate_hz)
{
    return 2 * plan_for(spec, rate_hz).series_frames;
}

static void add_burst(const Plan *plan, FwRange range_hz, FwRandom *random, float *samples)
{
    FW_SCRATCH(scratch);
    double complex *spectrum = FW_TAKE(&scratch, double complex, fw_fft_bins(plan->period));
    for (size_t bin = plan->first_bin; bin <= plan->last_bin; bin++) {
        const double real = fw_random_gaussian(random);
        const bool strong = fw_is_within((double)bin * plan->bin_hz, range_hz.low, range_hz.high);
        spectrum[bin] =
            (real + I * fw_random_gaussian(random)) * fw_db_to_gain(strong ? 0 : WEAKER_DB);
    }
    const double *period = fw_fft_inverse(&scratch, spectrum, plan->period);
    const size_t fade = plan->period / FADE_SHARE;
    const size_t frames = PERIODS * plan->period + fade;
    for (size_t n = 0; n < frames; n++) {
        const double edge = (double)fw_min_size(n, frames - n) / (double)fade;
        samples[n] += (float)(period[n % plan->period] * (edge < 1 ? fw_raised_cosine(edge) : 1));
    }
}

static void render(const FwStimulusSpec *spec, double rate_hz, float *samples)
{
    const Plan plan = plan_for(spec, rate_hz);
    FwRandom random = {SEED};
    memset(samples, 0, plan.series_frames * sizeof *samples);
    for (size_t burst = 0; burst < BURSTS; burst++) {
        add_burst(&plan, strong_hz[burst % FW_COUNT(strong_hz)], &random,
                  samples + PERIODS * burst * plan.period);
    }
    const double peak = fw_peak(samples, plan.series_frames);
    for (size_t n = 0; n < plan.series_frames; n++) {
        samples[n] = peak > 0 ? (float)(samples[n] / peak) : 0;
        samples[plan.series_frames + n] = -samples[n];
    }
}

/* The odd (`sign` -1) or even (1) part of each burst's last period, at the kernels' rate. */
static double *settled_part(FwScratch *scratch, const Plan *plan, const float *signal, double sign)
{
    double *bursts = FW_TAKE(scratch, double, BURSTS *LENGTH);
    for (size_t burst = 0; burst < BURSTS; burst++) {
        FW_SCRATCH(work);
        const float *upright = signal + (PERIODS * (burst + 1) - 1) * plan->period;
        double *part = FW_TAKE(&work, double, plan->period);
        for (size_t n = 0; n < plan->period; n++) {
            part[n] = (upright[n] + sign * upright[plan->series_frames + n]) / 2 * LENGTH /
                      (double)plan->period;
        }
        double complex *spectrum = fw_fft(&work, part, plan->period, plan->period);
        for (size_t bin = 0; bin < fw_fft_bins(LENGTH); bin++) {
            spectrum[bin] *= bin >= plan->first_bin && bin <= plan->last_bin;
        }
        memcpy(bursts + burst * LENGTH, fw_fft_inverse(&work, spectrum, LENGTH),
               LENGTH * sizeof *bursts);
    }
    return bursts;
}

static bool analyse(const FwStimulusSpec *spec, const FwAnalysisOptions *options,
                    const float *played, const float *recorded, size_t frames,
                    FwMeasurement *measurement, FwError *error)
{
    const Plan plan = plan_for(spec, measurement->response.rate_hz);
    if (plan.last_bin < plan.first_bin + LEAST_BINS) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "Volterra kernels are measured from %g to %g Hz, and the band %g:%g has too "
                       "little of that; widen it",
                       LOWEST_HZ, HIGHEST_HZ, spec->band_hz.low, spec->band_hz.high);
    }
    FW_SCRATCH(scratch);
    const double *input = settled_part(&scratch, &plan, played, -1);
    const FwBursts even = {BURSTS, input, settled_part(&scratch, &plan, recorded, 1)};
    const FwBursts odd = {BURSTS, input, settled_part(&scratch, &plan, recorded, -1)};

    FwVolterraKernels *kernels = &measurement->kernels;
    *kernels = fw_volterra_kernels_new(plan.bin_hz * LENGTH, LENGTH, SPREAD);
    kernels->low_hz = (double)plan.first_bin * plan.bin_hz;
    kernels->high_hz = (double)plan.last_bin * plan.bin_hz;
    kernels->peak_db = fw_gain_to_db(fw_peak(played, frames));

    /* The even part's linear row takes up what failed to cancel, and is then overwritten. */
    FwVolterraKernels linear_row = *kernels;
    linear_row.spread = 0;
    return fw_volterra_estimate(options->kernel_method, &even, LENGTH, kernels, error) &&
           fw_volterra_estimate(options->kernel_method, &odd, LENGTH, &linear_row, error);
}

const FwTrailer fw_volterra_trailer = {count_frames, render, analyse};
