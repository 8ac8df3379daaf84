#include "engine/profile/feed.h"

#include "base/fft.h"

static const double lowest_hz = 20;
static const double highest_hz = 16000;

/** Below this, music has too little to count towards the loudness of a full-range feed. */
static const double matching_low_hz = 40;

/** A feed has only bass if it is this far below its peak from `treble_hz` up. */
static const double treble_hz = 1000;
static const double stopped_db = -20;

FwFeedGrid fw_feed_grid(double rate_hz)
{
    const double span = fmin(highest_hz, 0.45 * rate_hz) / lowest_hz;
    FwFeedGrid grid;
    for (size_t k = 0; k < FW_FEED_POINTS; k++) {
        grid.hz[k] = lowest_hz * pow(span, (double)k / (FW_FEED_POINTS - 1));
    }
    return grid;
}

double fw_feed_peak(const FwFeedGrid *grid, const double complex *response, double low_hz,
                    double high_hz)
{
    double power = 0;
    for (size_t k = 0; k < FW_FEED_POINTS; k++) {
        if (grid->hz[k] >= low_hz && grid->hz[k] <= high_hz) {
            power = fmax(power, fw_power(response[k]));
        }
    }
    return sqrt(power);
}

typedef struct Rank {
    bool bass_only;
    double power;
} Rank;

static Rank rank_of(const FwFeedGrid *grid, const double complex *response)
{
    Rank rank = {.bass_only =
                     fw_feed_peak(grid, response, treble_hz, INFINITY) <=
                     fw_db_to_gain(stopped_db) * fw_feed_peak(grid, response, 0, treble_hz)};
    for (size_t k = 0; k < FW_FEED_POINTS; k++) {
        rank.power += fw_power(response[k]);
    }
    return rank;
}

static bool outranks(Rank one, Rank other)
{
    return one.bass_only == other.bass_only ? one.power > other.power : other.bass_only;
}

static void respond(const FwProfile *profile, const FwStageSeries *series, FwRoles roles,
                    const FwFeedGrid *grid, double complex *response)
{
    fw_series_respond(series, roles, profile->rate_hz, grid->hz, FW_FEED_POINTS, response);
}

static void start_response(double complex *response, double factor)
{
    for (size_t k = 0; k < FW_FEED_POINTS; k++) {
        response[k] = factor;
    }
}

static bool stands_alone(const FwRoute *route)
{
    return fw_series_filters(route->series, FW_CROSSOVER_STAGES);
}

bool fw_feed_has(const FwFeed *feed, const FwRoute *route)
{
    return stands_alone(&feed->route) ? route->series == feed->route.series : !stands_alone(route);
}

/** Fills in the feed that `member` is part of. */
static void survey(const FwProfile *profile, const FwFeedGrid *grid, const FwRoute *member,
                   FwFeed *feed)
{
    *feed = (FwFeed){.route = *member};
    Rank best = {.bass_only = true};
    FwRoute route = fw_routes(member->input, member->output);
    while (fw_route_next(profile, &route)) {
        if (!fw_feed_has(feed, &route)) {
            continue;
        }
        double complex part[FW_FEED_POINTS];
        start_response(part, route.factor);
        respond(profile, route.series, FW_ALL_STAGES, grid, part);
        for (size_t k = 0; k < FW_FEED_POINTS; k++) {
            feed->whole[k] += part[k];
        }
        feed->corrected |= fw_series_filters(route.series, FW_BYPASSED_STAGES);
        const Rank rank = rank_of(grid, part);
        if (outranks(rank, best)) {
            best = rank;
            feed->route = route;
        }
    }
    start_response(feed->crossover, 1);
    respond(profile, feed->route.series, FW_CROSSOVER_STAGES, grid, feed->crossover);
    const FwStageSeries *ends[] = {&profile->inputs[route.input],
                                   &profile->outputs[route.output].series};
    for (size_t i = 0; i < FW_COUNT(ends); i++) {
        respond(profile, ends[i], FW_ALL_STAGES, grid, feed->whole);
        respond(profile, ends[i], FW_CROSSOVER_STAGES, grid, feed->crossover);
    }
    const Rank rank = rank_of(grid, feed->whole);
    feed->power = rank.power;
    feed->bass_only = rank.bass_only;
}

/** Each feed is met once, at its first route. */
static bool starts_feed(const FwProfile *profile, const FwRoute *route)
{
    if (stands_alone(route)) {
        return true;
    }
    FwRoute first = fw_routes(route->input, route->output);
    while (fw_route_next(profile, &first) && stands_alone(&first)) {
    }
    return first.series == route->series;
}

bool fw_feed_next(const FwProfile *profile, const FwFeedGrid *grid, FwFeedCursor *cursor,
                  FwFeed *feed)
{
    for (; cursor->input < profile->input_count; cursor->input++, cursor->route.next = 0) {
        cursor->route.input = cursor->input;
        cursor->route.output = cursor->output;
        while (fw_route_next(profile, &cursor->route)) {
            if (starts_feed(profile, &cursor->route)) {
                survey(profile, grid, &cursor->route, feed);
                if (feed->power > 0) {
                    return true;
                }
            }
        }
    }
    return false;
}

bool fw_feed_outranks(const FwFeed *feed, const FwFeed *other)
{
    return outranks((Rank){feed->bass_only, feed->power}, (Rank){other->bass_only, other->power});
}

bool fw_feed_find_main(const FwProfile *profile, const FwFeedGrid *grid, size_t output,
                       FwFeed *feed)
{
    bool found = false;
    FwFeed next;
    for (FwFeedCursor cursor = {.output = output}; fw_feed_next(profile, grid, &cursor, &next);) {
        if (!found || fw_feed_outranks(&next, feed)) {
            *feed = next;
        }
        found = true;
    }
    return found;
}

double fw_feed_matching_gain(const FwFeed *feed, const FwFeedGrid *grid, size_t delay_frames,
                             double rate_hz)
{
    double weights = 0;
    double power = 0;
    double in_phase = 0;
    for (size_t k = 0; k < FW_FEED_POINTS; k++) {
        /* Bass beyond a subwoofer's crossover must not be made up for below it. */
        const double share =
            feed->bass_only ? fw_power(feed->crossover[k]) : grid->hz[k] >= matching_low_hz;
        const double complex plain =
            feed->crossover[k] * fw_unit_delay((double)delay_frames * grid->hz[k], rate_hz);
        weights += share * fw_power(plain);
        power += share * fw_power(feed->whole[k]);
        in_phase += share * creal(feed->whole[k] * conj(plain));
    }
    if (weights == 0) {
        return 0;
    }
    const double most = fw_feed_peak(grid, feed->whole, 0, INFINITY) /
                        fw_feed_peak(grid, feed->crossover, 0, INFINITY);
    const double gain = fmin(sqrt(power / weights), most);
    /* A filter that turns the phase every way has no polarity, and is taken as upright. */
    return in_phase / weights < -gain / 2 ? -gain : gain;
}
