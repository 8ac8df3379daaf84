/* The peak gains of response.h. */
#include "engine/profile/response.h"

#include "base/fft.h"
#include "engine/profile/route.h"
#include "engine/stages/kinds.h"

enum {
    PEAK_POINTS_PER_OCTAVE = 192,
    PEAK_ZOOM_POINTS = 17,
    LEAST_TAPS = 2048,
};

typedef struct Search {
    const FwProfile *profile;
    size_t output;
    FwRoles roles;
    bool with_inputs; /**< If not, only the output's own stages count. */
    size_t size;      /**< Of the transform that finds where to look. */
    double bin_hz;
    double *sum;        /**< At each bin, the gains from all inputs to the output's sum, added. */
    bool sum_is_smooth; /**< No recursive filter comes before it. */
} Search;

static size_t greatest_at(const double *gains, size_t count)
{
    size_t greatest = 0;
    for (size_t k = 1; k < count; k++) {
        greatest = gains[k] > gains[greatest] ? k : greatest;
    }
    return greatest;
}

static double *exact_sum(FwScratch *scratch, const Search *search, const double *hz, size_t count)
{
    double *sum = FW_TAKE(scratch, double, count);
    double complex *response = FW_TAKE(scratch, double complex, count);
    for (size_t input = 0; input < search->profile->input_count; input++) {
        fw_routes_response(search->profile, input, search->output, search->roles, hz, count,
                           response);
        for (size_t k = 0; k < count; k++) {
            sum[k] += cabs(response[k]);
        }
    }
    return sum;
}

/** Unless `exact`, the sum may be read off the nearest bin, which is far quicker. */
static double *gains_at(FwScratch *scratch, const Search *search, const double *hz, size_t count,
                        bool exact)
{
    const double *sum = search->with_inputs && (exact || !search->sum_is_smooth)
                            ? exact_sum(scratch, search, hz, count)
                            : NULL;
    double complex *response = FW_TAKE(scratch, double complex, count);
    fw_profile_response(search->profile, search->output, search->roles, hz, count, response);
    double *gains = FW_TAKE(scratch, double, count);
    for (size_t k = 0; k < count; k++) {
        gains[k] =
            cabs(response[k]) * (sum                   ? sum[k]
                                 : search->with_inputs ? search->sum[lround(hz[k] / search->bin_hz)]
                                                       : 1);
    }
    return gains;
}

/** Looks closely at the gain within `span_hz` of `centre_hz`. */
static double peak_near(const Search *search, double centre_hz, double span_hz)
{
    FW_SCRATCH(scratch);
    double hz[PEAK_ZOOM_POINTS];
    for (size_t k = 0; k < PEAK_ZOOM_POINTS; k++) {
        const double offset = 2 * (double)k / (PEAK_ZOOM_POINTS - 1) - 1;
        hz[k] = fw_clamp(centre_hz + offset * span_hz, 0, search->profile->rate_hz / 2);
    }
    const double *gains = gains_at(&scratch, search, hz, PEAK_ZOOM_POINTS, true);
    return gains[greatest_at(gains, PEAK_ZOOM_POINTS)];
}

/** Recursive filters can be narrower in the bass than a transform's bins are apart. */
static double peak_between_bins(const Search *search)
{
    FW_SCRATCH(scratch);
    const double lowest_hz = 5;
    const double step = exp2(1.0 / PEAK_POINTS_PER_OCTAVE) - 1;
    const double octaves = fmax(log2(search->bin_hz / step / lowest_hz), 0);
    const size_t count = (size_t)(octaves * PEAK_POINTS_PER_OCTAVE) + 1;
    double *hz = FW_TAKE(&scratch, double, count);
    for (size_t k = 0; k < count; k++) {
        hz[k] = lowest_hz * exp2((double)k / PEAK_POINTS_PER_OCTAVE);
    }
    const double best_hz = hz[greatest_at(gains_at(&scratch, search, hz, count, false), count)];
    return peak_near(search, best_hz, best_hz * step);
}

static double peak_at_bins(const Search *search)
{
    FW_SCRATCH(scratch);
    const size_t bins = fw_fft_bins(search->size);
    const double complex *spectrum =
        fw_profile_spectrum(&scratch, search->profile, search->output, search->roles, search->size);
    double *powers = FW_TAKE(&scratch, double, bins);
    for (size_t k = 0; k < bins; k++) {
        powers[k] = fw_power(spectrum[k]) * (search->with_inputs ? fw_square(search->sum[k]) : 1);
    }
    return peak_near(search, search->bin_hz * (double)greatest_at(powers, bins), search->bin_hz);
}

static void sum_inputs(FwScratch *scratch, Search *search)
{
    const size_t bins = fw_fft_bins(search->size);
    search->sum = FW_TAKE(scratch, double, bins);
    for (size_t input = 0; input < search->profile->input_count; input++) {
        if (!fw_profile_feeds(search->profile, input, search->output)) {
            continue;
        }
        FW_SCRATCH(own);
        const double complex *spectrum = fw_routes_spectrum(
            &own, search->profile, input, search->output, search->roles, search->size);
        for (size_t k = 0; k < bins; k++) {
            search->sum[k] += sqrt(fw_power(spectrum[k]));
        }
    }
}

static size_t most_taps(const FwStageSeries *series, FwRoles roles)
{
    size_t taps = 0;
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        if (fw_stage_is_in(stage, roles) && stage->kind == FW_STAGE_FIR) {
            taps = fw_max_size(taps, stage->fir.count);
        }
    }
    return taps;
}

/** How many frames the bins must resolve. Delays count, since routes that are summed make a comb.
 */
static size_t survey_series(Search *search, const FwStageSeries *series)
{
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStageKind kind = series->stages[i].kind;
        search->sum_is_smooth &=
            kind == FW_STAGE_FIR || kind == FW_STAGE_DELAY || kind == FW_STAGE_GAIN;
    }
    const size_t latency =
        fw_series_latency_frames(series, search->roles, search->profile->rate_hz);
    return fw_max_size(most_taps(series, search->roles), fw_min_size(latency, FW_MAX_TAPS));
}

static double peak_db(Search search)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = search.profile;
    const FwStageSeries *own = &profile->outputs[search.output].series;
    size_t taps = fw_max_size(LEAST_TAPS, most_taps(own, search.roles));
    search.sum_is_smooth = true;
    for (size_t input = 0; search.with_inputs && input < profile->input_count; input++) {
        for (FwRoute route = fw_routes(input, search.output); fw_route_next(profile, &route);) {
            taps = fw_max_size(taps, survey_series(&search, &profile->inputs[input]));
            taps = fw_max_size(taps, survey_series(&search, route.series));
        }
    }
    search.size = fw_next_power_of_two(4 * taps);
    search.bin_hz = profile->rate_hz / (double)search.size;
    if (search.with_inputs) {
        sum_inputs(&scratch, &search);
    }
    double extra_db = 0;
    for (size_t i = 0; i < own->stage_count; i++) {
        const FwStage *stage = &own->stages[i];
        if (fw_stage_is_in(stage, search.roles) && fw_stage_type(stage)->extra_gain_db) {
            extra_db += fw_stage_type(stage)->extra_gain_db(stage);
        }
    }
    return extra_db + fw_gain_to_db(fmax(peak_at_bins(&search), peak_between_bins(&search)));
}

double fw_profile_peak_gain_db(const FwProfile *profile, size_t output, FwRoles roles)
{
    return peak_db((Search){.profile = profile, .output = output, .roles = roles});
}

double fw_profile_output_gain_db(const FwProfile *profile, size_t output)
{
    if (!fw_profile_only_mixes(profile, output)) {
        return peak_db((Search){
            .profile = profile, .output = output, .roles = FW_ALL_STAGES, .with_inputs = true});
    }
    double mix = 0;
    for (size_t input = 0; input < profile->input_count; input++) {
        mix += fabs(profile->outputs[output].mix[input]);
    }
    return fw_gain_to_db(mix) + fw_profile_peak_gain_db(profile, output, FW_ALL_STAGES);
}

double fw_profile_greatest_gain_db(const FwProfile *profile)
{
    double greatest_db = FW_SILENCE_DB;
    for (size_t n = 0; n < profile->output_count; n++) {
        greatest_db = fmax(greatest_db, fw_profile_output_gain_db(profile, n));
    }
    return greatest_db;
}
