#include "design/linear/excess_phase.h"

#include "base/fft.h"
#include "design/analysis/group_delay.h"
#include "design/linear/shared_phase.h"

/** Across this range the loudspeaker's minimum phase goes from being kept to being undone. */
static const FwRange flattening_hz = {120, 450};

/** An advance rings ahead of itself, so it may use only this much of a filter's lead. */
static const double usable_share_of_lead = 0.5;

/** The phase is brought to zero by this frequency, as judged over the octaves above it. */
static const double settling_hz = 500;
static const double settled_octaves = 3;

/** A delay is agreed as far as it exceeds this many times the positions' variance about it. */
static const double agreement_margin = 2;
static const double agreement_octaves = 1;
static const double least_agreed_coherence = 0.9;
/** Less advance than this is not worth a filter's delay. */
static const double least_advance_seconds = 1e-4;

static double *mean_delay(FwScratch *scratch, const FwSurvey *survey, const FwDelays *delays)
{
    double *seconds = fw_grid_values(scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        double total = 0;
        for (size_t p = 0; p < survey->position_count; p++) {
            const double weight = survey->positions[p].weight * delays[p].energy[i];
            seconds[i] += weight * delays[p].seconds[i];
            total += weight;
        }
        seconds[i] /= total;
    }
    return seconds;
}

/** Scales the mean delay down, to nothing where the positions scatter as widely as it. */
static void keep_agreed(const FwSurvey *survey, const FwDelays *delays, double *seconds)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    double *common = fw_grid_values(&scratch, grid);
    double *scatter = fw_grid_values(&scratch, grid);
    double unbiased = 1;
    for (size_t p = 0; p < survey->position_count; p++) {
        const double weight = survey->positions[p].weight;
        unbiased -= fw_square(weight);
        for (size_t i = survey->band.first; i < survey->band.end; i++) {
            common[i] += weight * fw_square(seconds[i]);
            scatter[i] += weight * fw_square(delays[p].seconds[i] - seconds[i]);
        }
    }
    common = fw_grid_smooth(&scratch, grid, common, agreement_octaves);
    scatter = fw_grid_smooth(&scratch, grid, scatter, agreement_octaves);
    for (size_t i = 0; i < grid->count; i++) {
        seconds[i] *= fw_clamp(1 - agreement_margin * scatter[i] / (unbiased * common[i]), 0, 1);
    }
}

/** The phase of an advance by `seconds` within `span`, which holds its end values outside. */
static double *integrate(FwScratch *scratch, const FwGrid *grid, const double *seconds, FwSpan span,
                         size_t lead_frames)
{
    const double most_seconds = usable_share_of_lead * (double)lead_frames / grid->rate_hz;
    double *radians = fw_grid_values(scratch, grid);
    double last_advance = 0;
    for (size_t i = 0; i < grid->count; i++) {
        const double advance =
            fw_clamp(seconds[fw_span_nearest(span, i)], -most_seconds, most_seconds);
        radians[i] =
            i ? radians[i - 1] + M_PI * (advance + last_advance) * (grid->hz[i] - grid->hz[i - 1])
              : FW_TWO_PI * advance * grid->hz[0];
        last_advance = advance;
    }
    return radians;
}

/**
 * A flat group delay still allows a constant phase, which would smear an impulse and set two
 * loudspeakers against each other. This finds it, as the mean of a unit vector for each position.
 */
static double complex constant_phase(const FwSurvey *survey, const FwDelays *delays,
                                     const double *radians, double from_hz)
{
    const FwRange settled_hz = {from_hz, from_hz * exp2(settled_octaves)};
    const FwSpan span = fw_grid_span(&survey->grid, fw_range_overlap(settled_hz, survey->band_hz));
    double complex mean = 0;
    for (size_t p = 0; p < survey->position_count; p++) {
        double complex sum = 0;
        for (size_t i = span.first; i < span.end; i++) {
            sum += delays[p].response[i] * cexp(I * radians[i]);
        }
        mean += survey->positions[p].weight * cexp(I * carg(sum));
    }
    return mean;
}

/** Takes the constant phase out, and gives how well the positions agreed on it, from 0 to 1. */
static double settle(const FwSurvey *survey, const FwDelays *delays, double *radians)
{
    const FwGrid *grid = &survey->grid;
    const double by_hz =
        fmax(fmin(settling_hz, survey->band_hz.high / exp2(settled_octaves)), survey->band_hz.low);
    const double complex constant = constant_phase(survey, delays, radians, by_hz);

    /* The usual constants are 0 and pi. Wrapping midway keeps noise from tipping either. */
    const double excess = carg(constant * -I) + M_PI_2;
    for (size_t i = 0; i < grid->count; i++) {
        radians[i] -= excess * fw_raised_cosine(grid->hz[i] / by_hz);
    }

    /* A filter's response is real at half the rate. A fraction of a frame's delay makes it so. */
    const double left_over = remainder(radians[grid->count - 1], M_PI);
    for (size_t i = 0; i < grid->count; i++) {
        radians[i] -= left_over * grid->hz[i] / grid->hz[grid->count - 1];
    }
    return cabs(constant);
}

static double *whole_phase(FwScratch *scratch, const FwGoal *goal, size_t lead_frames)
{
    if (goal->options->phase == FW_PHASE_MINIMUM || lead_frames == 0) {
        return NULL;
    }
    FW_SCRATCH(own);
    const FwSurvey *survey = goal->survey;
    const FwGrid *grid = &survey->grid;
    double *flattened = fw_grid_values(&own, grid);
    for (size_t i = 0; survey->band_hz.low < flattening_hz.high && i < grid->count; i++) {
        flattened[i] = fw_octave_ramp(grid->hz[i], flattening_hz.low, flattening_hz.high);
    }
    const FwDelays *delays = fw_group_delays(&own, goal, flattened);
    double *radians =
        integrate(scratch, grid, mean_delay(&own, survey, delays), survey->band, lead_frames);
    settle(survey, delays, radians);
    return radians;
}

static double *agreed_phase(FwScratch *scratch, const FwGoal *goal, size_t lead_frames)
{
    const FwSurvey *survey = goal->survey;
    const FwGrid *grid = &survey->grid;
    /* The lead must hold a cycle of whatever it is to shape. */
    const FwRange open_hz =
        fw_range_overlap((FwRange){goal->rate_hz / (double)lead_frames, INFINITY}, survey->band_hz);
    if (goal->options->phase == FW_PHASE_MINIMUM || !survey->has_phase ||
        survey->position_count < 2 || open_hz.high < open_hz.low * exp2(settled_octaves)) {
        return NULL;
    }
    FW_SCRATCH(own);
    const FwDelays *delays = fw_group_delays(&own, goal, fw_grid_values(&own, grid));
    double *seconds = mean_delay(&own, survey, delays);
    keep_agreed(survey, delays, seconds);

    const FwSpan open = fw_grid_span(grid, open_hz);
    double *radians = integrate(scratch, grid, seconds, open, lead_frames);
    const double *broad = fw_grid_smooth(&own, grid, seconds, agreement_octaves);
    const FwSpan audible = fw_grid_span(grid, (FwRange){2 * open_hz.low, open_hz.high});
    const bool worthwhile = broad[fw_span_peak(broad, audible)] >= least_advance_seconds &&
                            settle(survey, delays, radians) >= least_agreed_coherence;
    return worthwhile ? radians : NULL;
}

typedef double *Rule(FwScratch *scratch, const FwGoal *goal, size_t lead_frames);

/** A pair's phase is found once, from both sides. */
static double *by_rule(Rule *rule, FwScratch *scratch, const FwGoal *goal, size_t lead_frames)
{
    FwSharedPhase *shared = goal->survey->shared_phase;
    if (!shared || goal->options->phase == FW_PHASE_MINIMUM || lead_frames == 0) {
        return rule(scratch, goal, lead_frames);
    }
    /* One position of each side, which may be the same file, shows no agreement between seats. */
    if (!shared->settled && (rule != agreed_phase || shared->fewest_positions > 1)) {
        shared->radians = rule(shared->scratch, &shared->goal, lead_frames);
    }
    shared->settled = true;
    return shared->radians;
}

double *fw_excess_phase(FwScratch *scratch, const FwGoal *goal, size_t lead_frames)
{
    return by_rule(whole_phase, scratch, goal, lead_frames);
}

double *fw_agreed_excess_phase(FwScratch *scratch, const FwGoal *goal, size_t lead_frames)
{
    return by_rule(agreed_phase, scratch, goal, lead_frames);
}

double complex *fw_all_pass_spectrum(FwScratch *scratch, const FwGoal *goal, const double *phase,
                                     size_t size)
{
    FW_SCRATCH(own);
    const FwGrid *grid = &goal->survey->grid;
    const double *radians = phase ? fw_grid_at_bins(&own, grid, phase, size) : NULL;
    double complex *bins = FW_TAKE(scratch, double complex, fw_fft_bins(size));
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        /* Under the grid, the phase runs straight to 0. */
        const double share = fmin(grid->rate_hz * (double)k / (double)size / grid->hz[0], 1);
        bins[k] = radians ? cexp(I * share * radians[k]) : 1;
    }
    return bins;
}
