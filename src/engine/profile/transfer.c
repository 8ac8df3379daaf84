#include "engine/profile/transfer.h"

#include "engine/profile/feed.h"

#include <string.h>

void fw_profile_transfer(const FwProfile *profile, size_t input, size_t output, FwRoles roles,
                         const double *hz, size_t count, double complex *response)
{
    fw_routes_response(profile, input, output, roles, hz, count, response);
    fw_series_respond(&profile->outputs[output].series, roles, profile->rate_hz, hz, count,
                      response);
}

double complex *fw_profile_transfer_spectrum(FwScratch *scratch, const FwProfile *profile,
                                             size_t input, size_t output, FwRoles roles,
                                             size_t size)
{
    double complex *spectrum = fw_routes_spectrum(scratch, profile, input, output, roles, size);
    fw_series_respond_at_bins(&profile->outputs[output].series, roles, profile->rate_hz, size,
                              spectrum);
    return spectrum;
}

static FwFir route_as_fir(FwScratch *scratch, const FwProfile *profile, const FwRoute *route,
                          FwRoles roles)
{
    FwOutput joined = {.series = fw_route_stages(scratch, profile, route)};
    const FwProfile alone = {
        .rate_hz = profile->rate_hz, .input_count = 1, .output_count = 1, .outputs = &joined};
    return fw_profile_as_fir(scratch, &alone, 0, roles);
}

FwFir fw_profile_transfer_as_fir(FwScratch *scratch, const FwProfile *profile, size_t input,
                                 size_t output, FwRoles roles)
{
    float *taps = FW_TAKE(scratch, float, fw_routes_memory_frames(profile, output, roles) + 1);
    size_t count = 1;
    for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route);) {
        FW_SCRATCH(own);
        const FwFir part = route_as_fir(&own, profile, &route, roles);
        for (size_t n = 0; n < part.count; n++) {
            taps[n] += (float)(route.factor * part.taps[n]);
        }
        count = fw_max_size(count, part.count);
    }
    return (FwFir){taps, count};
}

size_t fw_profile_transfer_latency_frames(const FwProfile *profile, size_t input, size_t output)
{
    const FwFeedGrid grid = fw_feed_grid(profile->rate_hz);
    FwFeedCursor cursor = {.output = output, .input = input};
    FwFeed best = {.bass_only = true};
    for (FwFeed feed; fw_feed_next(profile, &grid, &cursor, &feed) && cursor.input == input;) {
        if (fw_feed_outranks(&feed, &best)) {
            best = feed;
        }
    }
    return best.power > 0 ? fw_route_latency_frames(profile, &best.route, FW_ALL_STAGES) : 0;
}

/** Routes side by side become one FIR filter, since a series cannot hold their sum. */
static bool flatten_routes(FwOutput *flat, const FwProfile *profile, const FwRoute *main,
                           FwError *error)
{
    size_t route_count = 0;
    for (FwRoute route = fw_routes(main->input, main->output); fw_route_next(profile, &route);) {
        route_count++;
    }
    memset(flat->mix, 0, sizeof flat->mix);
    flat->mix[main->input] = route_count == 1 ? main->factor : 1;
    if (!fw_series_append_from(&flat->series, &profile->inputs[main->input], FW_ALL_STAGES,
                               error)) {
        return false;
    }
    if (route_count == 1) {
        return fw_series_append_from(&flat->series, main->series, FW_ALL_STAGES, error);
    }
    FW_SCRATCH(scratch);
    FwProfile bare = *profile;
    bare.inputs[main->input] = (FwStageSeries){0};
    bare.outputs = FW_TAKE(&scratch, FwOutput, profile->output_count);
    bare.outputs[main->output].mix[main->input] = profile->outputs[main->output].mix[main->input];
    const FwFir sum =
        fw_profile_transfer_as_fir(&scratch, &bare, main->input, main->output, FW_ALL_STAGES);
    return fw_series_append(&flat->series, fw_stage_fir(sum.taps, sum.count), error);
}

FwProfile *fw_profile_flattened(const FwProfile *profile, FwError *error)
{
    const FwFeedGrid grid = fw_feed_grid(profile->rate_hz);
    FwProfile *flat = fw_profile_copy_outline(profile, error);
    bool whole = flat != NULL;
    for (size_t n = 0; whole && n < profile->output_count; n++) {
        FwFeed feed;
        whole =
            (fw_profile_only_mixes(profile, n) || !fw_feed_find_main(profile, &grid, n, &feed) ||
             flatten_routes(&flat->outputs[n], profile, &feed.route, error)) &&
            fw_profile_add_from(flat, n, &profile->outputs[n], FW_ALL_STAGES, error);
    }
    return fw_profile_keep_if(whole, flat);
}

static double filter_gain(const FwStageSeries *series, double rate_hz, double hz)
{
    double complex response = 1;
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStageSeries one = {&series->stages[i], 1};
        if (fw_series_filters(&one, FW_CROSSOVER_STAGES)) {
            fw_series_respond(&one, FW_CROSSOVER_STAGES, rate_hz, &hz, 1, &response);
        }
    }
    return cabs(response);
}

/**
 * Routes that hold nothing but crossover always sum alike, so one may cancel another's bass. Gives
 * the greatest of their plain gains, or 0 if there is other than such a sum.
 */
static double fixed_sum_scale(const FwProfile *profile, size_t input, size_t output)
{
    double scale = 0;
    size_t route_count = 0;
    for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route); route_count++) {
        double gain = route.factor;
        for (size_t i = 0; i < route.series->stage_count; i++) {
            const FwStage *stage = &route.series->stages[i];
            if (stage->role != FW_ROLE_CROSSOVER) {
                return 0;
            }
            gain *= stage->kind == FW_STAGE_GAIN ? stage->gain : 1;
        }
        scale = fmax(scale, fabs(gain));
    }
    return route_count > 1 ? scale : 0;
}

static double routes_gain(const FwProfile *profile, size_t input, size_t output, double hz)
{
    const double scale = fixed_sum_scale(profile, input, output);
    double complex sum = 0;
    double greatest = 0;
    for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route);) {
        if (scale > 0) {
            double complex response = route.factor / scale;
            fw_series_respond(route.series, FW_CROSSOVER_STAGES, profile->rate_hz, &hz, 1,
                              &response);
            sum += response;
        } else {
            greatest = fmax(greatest, filter_gain(route.series, profile->rate_hz, hz));
        }
    }
    return fmax(cabs(sum), greatest);
}

void fw_profile_crossover_gain(const FwProfile *profile, size_t input, size_t output,
                               const double *hz, size_t count, double *gain)
{
    const double rate_hz = profile->rate_hz;
    for (size_t k = 0; k < count; k++) {
        gain[k] = routes_gain(profile, input, output, hz[k]);
        if (gain[k] > 0) {
            gain[k] *= filter_gain(&profile->inputs[input], rate_hz, hz[k]) *
                       filter_gain(&profile->outputs[output].series, rate_hz, hz[k]);
        }
    }
}

bool fw_profile_frequency_response(const FwProfile *profile, size_t input, size_t output,
                                   const double *hz, size_t count, double *gain_db,
                                   double *phase_radians, FwError *error)
{
    if (input >= profile->input_count || output >= profile->output_count) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "the profile has %zu inputs and %zu outputs, counted from 0",
                       profile->input_count, profile->output_count);
    }
    for (size_t i = 0; i < count; i++) {
        if (!(hz[i] >= 0 && hz[i] <= profile->rate_hz / 2)) {
            return FW_FAIL(error, FW_ERR_OPTION, "frequency %zu is outside 0 to %g Hz", i + 1,
                           profile->rate_hz / 2);
        }
        double complex response;
        fw_profile_transfer(profile, input, output, FW_ALL_STAGES, &hz[i], 1, &response);
        gain_db[i] = fw_gain_to_db(cabs(response));
        if (phase_radians) {
            phase_radians[i] = carg(response);
        }
    }
    return true;
}
