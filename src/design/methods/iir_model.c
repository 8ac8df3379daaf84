/*
 * Greenfield and Hawksford's equaliser (3): the IIR inverse of a pole-zero model's minimum-phase
 * part, and a short FIR filter that is its all-pass part reversed in time.
 *
 * An all-pass that is cut short is one no longer. So its slowest pairs are dropped, which costs
 * only their phase, until the rest fit.
 */
#include "base/fft.h"
#include "design/linear/excess_phase.h"
#include "design/linear/fir.h"
#include "design/linear/pole_zero.h"
#include "design/linear/shared_phase.h"
#include "design/methods/methods.h"

static const double usual_lead_seconds = 0.01;
static const double most_ripple_db = 0.05;

/** A model whose gain is further off than this has spent too many of its roots on the phase. */
static const double good_fit_db = 0.05;

/** A transform this many times an all-pass filter's length shows all of its ripple. */
enum {
    OVERSAMPLING = 8
};

typedef struct Candidate {
    FwPoleZero model;
    FwBiquad *biquads;
    size_t count;
    double deviation_db; /**< From the goal. */
} Candidate;

/** Models the plant that has this excess phase, and gives its inverse the goal's level. */
static bool fit_candidate(FwScratch *scratch, const FwGoal *goal, const double *excess,
                          Candidate *candidate, FwError *error)
{
    const FwGrid *grid = &goal->survey->grid;
    const double *radians = fw_least_phase(scratch, grid, goal->gain_db);
    double complex *plant = FW_TAKE(scratch, double complex, grid->count);
    for (size_t i = 0; i < grid->count; i++) {
        plant[i] =
            fw_db_to_gain(-goal->gain_db[i]) * cexp(-I * (radians[i] + (excess ? excess[i] : 0)));
    }
    const double centre_hz = sqrt(goal->survey->band_hz.low * goal->survey->band_hz.high);
    if (!fw_pole_zero_fit(scratch, grid, plant, (size_t)goal->options->model_order, centre_hz,
                          &candidate->model, error)) {
        return false;
    }

    FwBiquad *biquads = fw_pole_zero_inverse(scratch, &candidate->model, &candidate->count);
    double *short_db = fw_grid_values(scratch, grid);
    for (size_t i = 0; i < grid->count; i++) {
        double complex response = 1;
        for (size_t k = 0; k < candidate->count; k++) {
            response *= fw_biquad_response(&biquads[k], grid->hz[i], goal->rate_hz);
        }
        short_db[i] = goal->gain_db[i] - fw_gain_to_db(cabs(response));
    }
    const double gain = fw_db_to_gain(fw_span_mean(short_db, goal->survey->band));
    biquads->b0 *= gain;
    biquads->b1 *= gain;
    biquads->b2 *= gain;
    candidate->biquads = biquads;
    candidate->deviation_db = fw_span_deviation(short_db, (FwSpan){0, grid->count});
    return true;
}

/** The all-pass cut to `lead` frames on each side, or NULL if that spoils its gain. */
static double *cut_all_pass(FwScratch *scratch, const double complex *bins, size_t size,
                            size_t lead)
{
    FW_SCRATCH(own);
    const FwCut cut = {2 * lead + 1, lead};
    double *taps = fw_fir_cut(scratch, bins, size, cut);
    const double complex *left = fw_fft(&own, taps, cut.taps, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        if (!(fabs(fw_power_to_db(fw_power(left[k]))) <= most_ripple_db)) {
            return NULL;
        }
    }
    return taps;
}

static bool add_all_pass(FwPoleZero *model, size_t most_lead, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(OVERSAMPLING * (2 * most_lead + 1));
    const double complex *bins = fw_pole_zero_unwinding(&scratch, model, size);
    while (!cut_all_pass(&scratch, bins, size, most_lead) && fw_pole_zero_drop_slowest(model)) {
        bins = fw_pole_zero_unwinding(&scratch, model, size);
    }
    size_t lead = most_lead;
    while (lead > 0 && cut_all_pass(&scratch, bins, size, lead * 3 / 4)) {
        lead = lead * 3 / 4;
    }
    return lead == 0 ||
           fw_fir_add(filter, cut_all_pass(&scratch, bins, size, lead), 2 * lead + 1, error);
}

bool fw_realise_iir_model(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t lead = fw_fir_lead(goal, fw_seconds_to_frames(usual_lead_seconds, goal->rate_hz),
                                    (fw_fir_length(goal) - 1) / 2);
    const double *excess = fw_excess_phase(&scratch, goal, lead);
    /* Both sides of a pair fit one model for the all-pass, so that they drop the same roots. */
    const FwSharedPhase *shared = goal->survey->shared_phase;
    const bool pooled = excess && shared && shared->goal.survey;
    Candidate whole;
    if (!fit_candidate(&scratch, pooled ? &shared->goal : goal, excess, &whole, error)) {
        return false;
    }
    Candidate gain_only = whole;
    if (excess && (pooled || whole.deviation_db > good_fit_db) &&
        !fit_candidate(&scratch, goal, NULL, &gain_only, error)) {
        return false;
    }
    const Candidate *best =
        !pooled && whole.deviation_db <= gain_only.deviation_db ? &whole : &gain_only;
    return fw_profile_add(filter, 0, fw_stage_biquads(best->biquads, best->count), error) &&
           (!excess || add_all_pass(&whole.model, lead, filter, error));
}
