#include "design/linear/shortfall.h"

#include "design/analysis/trust.h"

/** Less than this is not worth a word. */
static const double least_shortfall_db = 3;
static const double least_unmeasured_octaves = 1.0 / 6;

/** Noise that hides more than the bass is not called rumble. */
static const double highest_rumble_hz = 400;

/** The noise cut spreads a tone this far. */
static const double hum_spread_hz = 30;

enum {
    /** Bands with one cause that are this close are told as one. */
    BRIDGED_POINTS = FW_GRID_POINTS_PER_OCTAVE / 6
};

static void add(FwWithheld *withheld, FwRange hz, FwWithheldCause cause)
{
    if (withheld->count < FW_MOST_WITHHELD_BANDS) {
        withheld->bands[withheld->count++] = (FwWithheldBand){hz, cause};
    }
}

/** Finds the first run of marked points in `rest`, and moves the start of `rest` past it. */
static bool next_run(const FwGrid *grid, const bool *marked, FwSpan *rest, FwRange *run_hz)
{
    while (rest->first < rest->end && !marked[rest->first]) {
        rest->first++;
    }
    if (rest->first >= rest->end) {
        return false;
    }
    size_t last = rest->first;
    for (size_t i = last; i < rest->end && i <= last + BRIDGED_POINTS; i++) {
        last = marked[i] ? i : last;
    }
    *run_hz = (FwRange){grid->hz[rest->first], grid->hz[last]};
    rest->first = last + 1;
    return true;
}

static FwWithheldCause kind_of_noise(const FwSurvey *survey, FwRange hz)
{
    FwWithheldCause cause = FW_WITHHELD_NOISE;
    for (size_t p = 0; p < survey->position_count; p++) {
        const FwPosition *position = &survey->positions[p];
        const double hum_hz = position->hum.highest_hz;
        if (hum_hz > 0 && hz.low < hum_hz + hum_spread_hz && hz.high < 2 * hum_hz + hum_spread_hz) {
            return FW_WITHHELD_HUM;
        }
        if (hz.low < position->highest_rumble_hz && hz.high < highest_rumble_hz) {
            cause = FW_WITHHELD_RUMBLE;
        }
    }
    return cause;
}

/** Whether the loudspeaker was heard to give out above this point. */
static bool is_under_roll_off(const FwSurvey *survey, size_t i)
{
    return fw_survey_shows_roll_off(survey) && survey->grid.hz[i] < survey->usable.hz.low;
}

/** An automatic band ends where noise begins, so noise that borders on the band counts too. */
static void add_noisy_bands(FwWithheld *withheld, const FwSurvey *survey, const FwIdealGain *ideal)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    bool *noisy = FW_TAKE(&scratch, bool, grid->count);
    for (size_t i = 0; i < grid->count; i++) {
        const bool would_boost = ideal->boost_share[i] > 0 || !is_under_roll_off(survey, i);
        noisy[i] = ideal->trust[i] < FW_LEAST_TRUST && would_boost;
    }
    const FwRange band_hz = {grid->hz[survey->band.first], grid->hz[survey->band.end - 1]};
    FwSpan rest = fw_grid_span(grid, survey->wanted_hz);
    for (FwRange hz; next_run(grid, noisy, &rest, &hz);) {
        if (hz.high >= band_hz.low && hz.low <= band_hz.high) {
            add(withheld, hz, kind_of_noise(survey, hz));
        }
    }
}

static void add_unmeasured_bands(FwWithheld *withheld, const FwSurvey *survey)
{
    const FwRange asked_hz = survey->options->band_hz;
    const FwRange passed_hz = fw_passband(&survey->grid, survey->crossover_db);
    const FwRange ends_hz[] = {
        {asked_hz.low > 0 ? fmax(asked_hz.low, passed_hz.low) : INFINITY, survey->band_hz.low},
        {survey->band_hz.high, fmin(asked_hz.high, passed_hz.high)},
    };
    for (size_t i = 0; i < FW_COUNT(ends_hz); i++) {
        if (ends_hz[i].high > ends_hz[i].low * exp2(least_unmeasured_octaves)) {
            add(withheld, ends_hz[i], FW_WITHHELD_UNMEASURED);
        }
    }
}

/** Why a dip is left at a point, or FW_WITHHELD_CAUSE_COUNT if none is, or noise is the cause. */
static FwWithheldCause cause_of_dip(const FwGoal *goal, const FwIdealGain *ideal, size_t i)
{
    if (ideal->trust[i] < FW_LEAST_TRUST) {
        const bool anyway = is_under_roll_off(goal->survey, i) && ideal->boost_share[i] == 0;
        return anyway ? FW_WITHHELD_ROLL_OFF : FW_WITHHELD_CAUSE_COUNT;
    }
    if (ideal->null_db[i] >= least_shortfall_db) {
        return FW_WITHHELD_NULL;
    }
    const double wanted_db = ideal->trust[i] * (ideal->gain_db[i] + goal->offset_db);
    if (wanted_db - goal->gain_db[i] < least_shortfall_db) {
        return FW_WITHHELD_CAUSE_COUNT;
    }
    if (is_under_roll_off(goal->survey, i) || ideal->boost_share[i] < 1) {
        /* A band that starts at the roll-off has asked for nothing under it. */
        const bool asked = goal->survey->band_hz.low < goal->survey->usable.hz.low;
        return asked ? FW_WITHHELD_ROLL_OFF : FW_WITHHELD_CAUSE_COUNT;
    }
    return FW_WITHHELD_BOOST;
}

static void add_dips(FwWithheld *withheld, const FwGoal *goal, const FwIdealGain *ideal,
                     FwWithheldCause cause)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &goal->survey->grid;
    FwSpan rest = goal->survey->band;
    bool *marked = FW_TAKE(&scratch, bool, grid->count);
    for (size_t i = rest.first; i < rest.end; i++) {
        marked[i] = cause_of_dip(goal, ideal, i) == cause;
    }
    for (FwRange hz; next_run(grid, marked, &rest, &hz);) {
        add(withheld, hz, cause);
    }
}

FwWithheld fw_find_shortfall(const FwGoal *goal, const FwIdealGain *ideal)
{
    FwWithheld withheld = {0};
    add_unmeasured_bands(&withheld, goal->survey);
    add_noisy_bands(&withheld, goal->survey, ideal);
    add_dips(&withheld, goal, ideal, FW_WITHHELD_ROLL_OFF);
    add_dips(&withheld, goal, ideal, FW_WITHHELD_NULL);
    add_dips(&withheld, goal, ideal, FW_WITHHELD_BOOST);
    return withheld;
}
