#include "design/analysis/survey.h"

#include "design/analysis/mains_hum.h"
#include "design/analysis/trust.h"
#include "design/target.h"
#include "engine/profile/response.h"

/** Where a usable band is looked for, and what is assumed of a loudspeaker never measured. */
static const FwRange audible_hz = {16, 20000};
/** Converters' filters begin above this share of the rate. */
static const double flat_share_of_rate = 0.45;
/** Deeper in its stop band, what was measured through a crossover is noise. */
static const double crossover_floor_db = -40;
static const double noiseless_db = 120;

static FwTimeWindow time_window_of(const FwDesignOptions *options)
{
    const bool damps = options->time_window == FW_ON;
    return (FwTimeWindow){damps ? options->damping : 0, options->damping_slope, options->gate_ms};
}

static bool check_measurement(const FwMeasurement *measurement, FwError *error)
{
    const double power =
        fw_mean_square(fw_measurement_impulse(measurement), measurement->response.frames);
    if (!(power > 0 && isfinite(power))) {
        return FW_FAIL(error, FW_ERR_REFUSED, "the response is silent or not finite");
    }
    return (measurement->weight >= 0 && isfinite(measurement->weight)) ||
           FW_FAIL(error, FW_ERR_OPTION, "the weight must be 0 or more");
}

/** Takes the positions that have any weight, and narrows `covered_hz` to what they all cover. */
static bool take_positions(FwScratch *scratch, FwSurvey *survey, FwLoudspeaker loudspeaker,
                           FwRange *covered_hz, FwError *error)
{
    double total_weight = 0;
    for (size_t p = 0; p < loudspeaker.position_count; p++) {
        if (!check_measurement(loudspeaker.positions[p], error)) {
            return FW_FAIL_IN(error, "position %zu", p + 1);
        }
        total_weight += loudspeaker.positions[p]->weight;
    }
    if (loudspeaker.position_count > 0 && total_weight == 0) {
        return FW_FAIL(error, FW_ERR_OPTION, "every position has a weight of 0; raise one");
    }

    const FwGrid *grid = &survey->grid;
    const FwTimeWindow window = time_window_of(survey->options);
    survey->has_phase = true;
    survey->positions = FW_TAKE(scratch, FwPosition, loudspeaker.position_count);
    for (size_t p = 0; p < loudspeaker.position_count; p++) {
        const FwMeasurement *measurement = loudspeaker.positions[p];
        if (measurement->weight == 0) {
            continue;
        }
        FwPosition *position = &survey->positions[survey->position_count++];
        *position = fw_position_of(scratch, grid, measurement, &window);
        position->weight /= total_weight;
        survey->has_phase = survey->has_phase && !measurement->magnitude_only;
        survey->arrival_seconds += position->weight * measurement->arrival_seconds;
        survey->reverberance_db +=
            position->weight * fw_position_reverberance_db(position, grid->rate_hz);
        *covered_hz =
            fw_range_overlap(*covered_hz, (FwRange){measurement->low_hz, measurement->high_hz});
    }
    return true;
}

/** When sound arrives through the crossover alone, judged as it is in a measurement. */
static double crossover_delay_seconds(const FwProfile *profile, size_t output)
{
    FW_SCRATCH(scratch);
    const size_t frames = 1 + fw_profile_memory_frames(profile, output, FW_CROSSOVER_STAGES);
    FwMeasurement *alone = fw_measurement_from_impulse(
        fw_profile_impulse(&scratch, profile, output, FW_CROSSOVER_STAGES, frames), frames,
        profile->rate_hz, 0, NULL);
    const double seconds = alone ? alone->arrival_seconds : 0;
    fw_measurement_free(alone);
    return seconds;
}

static void take_crossover(FwScratch *scratch, FwSurvey *survey)
{
    const FwGrid *grid = &survey->grid;
    double *gain_db =
        fw_grid_gain_db(scratch, grid, survey->crossover, survey->output, FW_CROSSOVER_STAGES);
    const double top_db = gain_db[fw_span_peak(gain_db, (FwSpan){0, grid->count})];
    for (size_t i = 0; i < grid->count; i++) {
        gain_db[i] = fmax(gain_db[i], top_db + crossover_floor_db);
    }
    survey->crossover_db = gain_db;
    survey->crossover_delay_seconds = crossover_delay_seconds(survey->crossover, survey->output);
    survey->arrival_seconds -= survey->crossover_delay_seconds;
}

static void divide_positions(FwSurvey *survey, const FwCurve *level)
{
    for (size_t i = 0; i < survey->grid.count; i++) {
        const double factor = fw_db_to_power(-fw_curve_at(level, survey->grid.hz[i]));
        for (size_t p = 0; p < survey->position_count; p++) {
            survey->positions[p].power[i] *= factor;
        }
    }
}

/** Scales each position to a mean of 0 dB over `span`, and averages them. */
static void average_positions(FwScratch *scratch, FwSurvey *survey, FwSpan span)
{
    survey->average = fw_grid_values(scratch, &survey->grid);
    for (size_t p = 0; p < survey->position_count; p++) {
        FW_SCRATCH(own);
        const FwPosition *position = &survey->positions[p];
        const double level_db = fw_span_mean(
            fw_grid_smooth_db(&own, &survey->grid, position->power, FW_LEVEL_OCTAVES), span);
        const double factor = fw_db_to_power(-level_db);
        for (size_t i = 0; i < survey->grid.count; i++) {
            position->power[i] = fmax(position->power[i] * factor, fw_db_to_power(-noiseless_db));
            survey->average[i] += position->weight * position->power[i];
        }
        survey->level_db += position->weight * level_db;
    }
}

/** Sets the trust, and the usable band, of which noise and hum are no part. */
static void find_usable_band(FwScratch *scratch, FwSurvey *survey, FwRange search_hz)
{
    FW_SCRATCH(own);
    const FwGrid *grid = &survey->grid;
    const FwSpan search = fw_grid_span(grid, search_hz);
    average_positions(scratch, survey, search);
    survey->trust =
        fw_weigh_noise(scratch, grid, search, survey->positions, survey->position_count);
    survey->usable = (FwUsableBand){.hz = search_hz};
    if (survey->position_count == 0) {
        return;
    }
    if (survey->position_count > 1) {
        average_positions(scratch, survey, search);
    }
    const double *power =
        survey->has_phase ? survey->average : fw_without_hum_peaks(&own, grid, survey->average);
    double *heard = fw_grid_values(&own, grid);
    for (size_t i = 0; i < grid->count; i++) {
        heard[i] = power[i] * survey->trust[i];
    }
    const bool hears_any = survey->trust[fw_span_peak(survey->trust, search)] >= FW_LEAST_TRUST;
    survey->usable = fw_usable_band(grid, hears_any ? heard : power, search_hz);
}

bool fw_survey_shows_roll_off(const FwSurvey *survey)
{
    const size_t edge = fw_grid_span(&survey->grid, survey->usable.hz).first;
    return survey->usable.rolls_off && survey->trust[edge] >= FW_LEAST_TRUST;
}

/** Each end of `asked_hz` that is automatic is taken from `usual_hz`. */
static FwRange fill_in(FwRange asked_hz, FwRange usual_hz)
{
    return (FwRange){asked_hz.low > 0 ? asked_hz.low : usual_hz.low,
                     asked_hz.high > 0 ? asked_hz.high : usual_hz.high};
}

/** Sets the band and the high-pass. */
static bool choose_band(FwScratch *scratch, FwSurvey *survey, FwRange covered_hz,
                        FwRange passband_hz, FwError *error)
{
    const FwDesignOptions *options = survey->options;
    const FwRange open_hz = fw_range_overlap(covered_hz, passband_hz);
    FwRange search_hz = fw_range_overlap(open_hz, audible_hz);
    search_hz.high = fmin(search_hz.high, flat_share_of_rate * survey->grid.rate_hz);
    find_usable_band(scratch, survey, search_hz);

    const FwRange asked_hz = options->band_hz;
    const bool given = asked_hz.low > 0 && asked_hz.high > 0;
    survey->wanted_hz = fw_range_overlap(fill_in(asked_hz, search_hz), open_hz);
    survey->band_hz = fw_range_overlap(fill_in(asked_hz, survey->usable.hz), open_hz);
    survey->band = fw_grid_span(&survey->grid, survey->band_hz);
    survey->high_pass_hz = options->high_pass_hz;
    if (asked_hz.low == 0 && options->high_pass_hz == 0 && fw_survey_shows_roll_off(survey)) {
        survey->high_pass_hz = fw_corner_for_edge(survey->band_hz.low);
    }
    if (fw_band_is_workable(survey->band_hz)) {
        return true;
    }
    if (!given && (asked_hz.low > 0 || asked_hz.high > 0)) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "the band must take in a third of an octave of the loudspeaker's usable "
                       "band, which is %.0f to %.0f Hz",
                       survey->usable.hz.low, survey->usable.hz.high);
    }
    return given
               ? FW_FAIL(error, FW_ERR_OPTION,
                         "the band must take in a third of an octave of what was measured%s, "
                         "which is %.0f to %.0f Hz",
                         options->gate_ms > 0 ? " within the gate" : "", open_hz.low, open_hz.high)
               : FW_FAIL(error, FW_ERR_REFUSED,
                         "the response has no usable band; check the measurement, or give a band");
}

bool fw_survey_make(FwScratch *scratch, FwSurvey *survey, FwLoudspeaker loudspeaker, FwError *error)
{
    survey->grid = fw_grid_new(scratch, survey->crossover->rate_hz);
    const FwGrid *grid = &survey->grid;
    FwRange covered_hz = {2 * grid->hz[0], grid->rate_hz / 2};
    if (!take_positions(scratch, survey, loudspeaker, &covered_hz, error)) {
        return false;
    }

    if (survey->options->gate_ms > 0 && survey->has_phase && survey->position_count > 0) {
        /* A gate shorter than a cycle hides the bass roll-off, which must not then be boosted. */
        covered_hz.low = fmax(covered_hz.low, 1000 / survey->options->gate_ms);
    }

    take_crossover(scratch, survey);
    const FwCurve crossover = fw_grid_curve(grid, survey->crossover_db);
    divide_positions(survey, &crossover);
    divide_positions(survey, &survey->options->microphone);

    survey->target_db = fw_grid_values(scratch, grid);
    FwCurve target = fw_grid_curve(grid, survey->target_db);
    if (!choose_band(scratch, survey, covered_hz, fw_passband(grid, crossover.value), error) ||
        !fw_target_sample(survey->options, survey->high_pass_hz, &target, error)) {
        return false;
    }
    divide_positions(survey, &target);
    average_positions(scratch, survey, survey->band);
    return true;
}
