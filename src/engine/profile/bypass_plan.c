/*
 * A main loudspeaker is an output that gets more than bass, and a subwoofer is one that does not.
 * An input's own loudspeakers are the mains of which it is the strongest feed.
 */
#include "engine/profile/bypass_plan.h"

#include "base/fft.h"
#include "base/log.h"

#include <stdlib.h>

/** Feeds this close in power are equally strong, as in a sum-and-difference matrix. */
static const double tie_db = -0.1;

/** An output is a tweeter or a midrange if all that it gets is this far down up to `bass_hz`. */
static const double stopped_db = -20;
static const double bass_hz = 100;

/** A filter that is within this of its peak half an octave past the crossover does not make it. */
static const double passed_db = -4;

/** An input with no main loudspeaker is an effects channel, which reaches this high. */
static const double effects_hz = 120;

typedef struct Planner {
    const FwProfile *profile;
    FwFeedGrid grid;
    FwStandIn *first;
    FwStandIn *end;
    const FwStandIn *strongest_to[FW_MAX_CHANNELS]; /**< By output. */
    bool has_own_main[FW_MAX_CHANNELS];             /**< By input, as are the next two. */
    bool has_subwoofer[FW_MAX_CHANNELS];
    const FwStandIn *strongest_from[FW_MAX_CHANNELS]; /**< Of those that are not silenced. */
} Planner;

static bool collect(const FwProfile *profile, const FwFeedGrid *grid, FwBypassPlan *plan,
                    FwError *error)
{
    size_t most = profile->path_count + 1;
    for (size_t n = 0; n < profile->output_count; n++) {
        most += fw_output_input_count(&profile->outputs[n]);
    }
    *plan = (FwBypassPlan){.stand_ins = calloc(most, sizeof *plan->stand_ins)};
    if (!plan->stand_ins) {
        return FW_FAIL_MEMORY(error);
    }
    for (size_t n = 0; n < profile->output_count; n++) {
        FwFeedCursor cursor = {.output = n};
        while (fw_feed_next(profile, grid, &cursor, &plan->stand_ins[plan->count].feed)) {
            plan->count++;
        }
    }
    return true;
}

static void rank(const FwStandIn **strongest, const FwStandIn *each)
{
    if (!*strongest || fw_feed_outranks(&each->feed, &(*strongest)->feed)) {
        *strongest = each;
    }
}

static bool goes_to_subwoofer(const Planner *planner, const FwFeed *feed)
{
    return planner->strongest_to[feed->route.output]->feed.bass_only;
}

/** Whether its input is what its output is chiefly for. */
static bool is_own(const Planner *planner, const FwFeed *feed)
{
    const FwFeed *strongest = &planner->strongest_to[feed->route.output]->feed;
    return strongest->route.input == feed->route.input ||
           (!feed->bass_only && fw_power_to_db(feed->power / strongest->power) >= tie_db);
}

/** Silences corrected feeds to other inputs' mains, unless the input would then go unheard. */
static void silence_helpers(Planner *planner)
{
    for (const FwStandIn *each = planner->first; each < planner->end; each++) {
        rank(&planner->strongest_to[each->feed.route.output], each);
    }
    for (const FwStandIn *each = planner->first; each < planner->end; each++) {
        const bool subwoofer = goes_to_subwoofer(planner, &each->feed);
        planner->has_subwoofer[each->feed.route.input] |= subwoofer;
        planner->has_own_main[each->feed.route.input] |= !subwoofer && is_own(planner, &each->feed);
    }
    for (FwStandIn *each = planner->first; each < planner->end; each++) {
        const FwFeed *feed = &each->feed;
        const size_t input = feed->route.input;
        if (feed->corrected && !goes_to_subwoofer(planner, feed) && !is_own(planner, feed) &&
            (planner->has_own_main[input] || (feed->bass_only && planner->has_subwoofer[input]))) {
            each->fate = FW_FEED_SILENCED;
        } else {
            rank(&planner->strongest_from[input], each);
        }
    }
}

static bool stops_bass(const Planner *planner, const double complex *response)
{
    const double top_hz = fmax(bass_hz, planner->profile->crossover_hz);
    return fw_feed_peak(&planner->grid, response, 0, top_hz) <
           fw_db_to_gain(stopped_db) * fw_feed_peak(&planner->grid, response, top_hz, INFINITY);
}

/** The other ways of such an input keep their filters too, or they would no longer sum. */
static void guard_tweeters(const Planner *planner)
{
    bool guarded[FW_MAX_CHANNELS] = {false};
    for (const FwStandIn *each = planner->first; each < planner->end; each++) {
        const FwFeed *feed = &each->feed;
        if (each->fate != FW_FEED_SILENCED && !guarded[feed->route.input] &&
            stops_bass(planner, feed->whole) && !stops_bass(planner, feed->crossover)) {
            guarded[feed->route.input] = true;
            fw_log_warning(
                "bypass leaves the filters of input %zu in, since they are all that keeps "
                "the bass from output %zu; give that high-pass the role \"crossover\"",
                feed->route.input + 1, feed->route.output + 1);
        }
    }
    for (FwStandIn *each = planner->first; each < planner->end; each++) {
        if (each->fate != FW_FEED_SILENCED && guarded[each->feed.route.input]) {
            each->fate = FW_FEED_KEPT;
        }
    }
}

/** Where the input's bass feeds together are last within 6 dB of their peak. */
static double estimate_crossover_hz(const Planner *planner, size_t input)
{
    double power[FW_FEED_POINTS] = {0};
    double peak = 0;
    for (const FwStandIn *each = planner->first; each < planner->end; each++) {
        if (each->feed.route.input == input && each->feed.bass_only &&
            each->fate != FW_FEED_SILENCED) {
            for (size_t k = 0; k < FW_FEED_POINTS; k++) {
                power[k] += fw_power(each->feed.whole[k]);
                peak = fmax(peak, power[k]);
            }
        }
    }
    size_t edge = FW_FEED_POINTS - 2;
    while (edge > 0 && power[edge] < peak / 4) {
        edge--;
    }
    return sqrt(planner->grid.hz[edge] * planner->grid.hz[edge + 1]);
}

static double crossover_hz(const Planner *planner, size_t input)
{
    const double said_hz = planner->profile->crossover_hz;
    if (said_hz == 0) {
        return estimate_crossover_hz(planner, input);
    }
    return planner->strongest_from[input]->feed.bass_only ? fmax(said_hz, effects_hz) : said_hz;
}

/** Whether a response does not fall off beyond `hz`, on the side that `shape` takes away. */
static bool passes(const Planner *planner, const double complex *response, FwBandShape shape,
                   double hz)
{
    const FwFeedGrid *grid = &planner->grid;
    const double beyond = shape == FW_BAND_LOW_PASS
                              ? fw_feed_peak(grid, response, hz * M_SQRT2, INFINITY)
                              : fw_feed_peak(grid, response, 0, fmax(hz / M_SQRT2, grid->hz[0]));
    return beyond >= fw_db_to_gain(passed_db) * fw_feed_peak(grid, response, 0, INFINITY);
}

/** A main that a profile with no `crossover_hz` runs at full range stays so. */
static void add_slope(const Planner *planner, FwStandIn *each, double hz)
{
    FwFeed *feed = &each->feed;
    const FwBandShape shape = feed->bass_only ? FW_BAND_LOW_PASS : FW_BAND_HIGH_PASS;
    if (!passes(planner, feed->crossover, shape, hz) ||
        (shape == FW_BAND_HIGH_PASS && planner->profile->crossover_hz == 0 &&
         passes(planner, feed->whole, shape, hz))) {
        return;
    }
    each->slope[0] = each->slope[1] = (FwBand){.shape = shape, .hz = hz, .q = FW_BUTTERWORTH_Q};
    FwStage stage = fw_stage_bands(each->slope, FW_COUNT(each->slope));
    fw_series_respond(&(FwStageSeries){&stage, 1}, FW_ALL_STAGES, planner->profile->rate_hz,
                      planner->grid.hz, FW_FEED_POINTS, feed->crossover);
}

/** An input with no subwoofer may still send a main its bass alone, and no more in bypass. */
static void manage_bass(const Planner *planner)
{
    for (FwStandIn *each = planner->first; each < planner->end; each++) {
        const size_t input = each->feed.route.input;
        if (each->fate == FW_FEED_MATCHED &&
            (each->feed.bass_only || planner->has_subwoofer[input])) {
            add_slope(planner, each, crossover_hz(planner, input));
        }
    }
}

static size_t latency_frames(const Planner *planner, const FwStandIn *each)
{
    return fw_route_latency_frames(planner->profile, &each->feed.route, FW_BYPASSED_STAGES);
}

/** Whether its path has a latency that is not all plain delay. */
static bool has_late_taps(const Planner *planner, const FwStandIn *each)
{
    const FwStageSeries *path = each->feed.route.series;
    for (size_t i = 0; i < path->stage_count; i++) {
        const FwStageSeries one = {&path->stages[i], 1};
        if (fw_series_filters(&one, FW_BYPASSED_STAGES) &&
            fw_series_latency_frames(&one, FW_BYPASSED_STAGES, planner->profile->rate_hz) > 0) {
            return true;
        }
    }
    return false;
}

/** That of the input's main, or else of the slowest main, or else of its strongest subwoofer. */
static size_t bass_latency_frames(const Planner *planner, size_t input)
{
    const FwStandIn *leader = planner->strongest_from[input];
    for (size_t other = 0;
         planner->strongest_from[input]->feed.bass_only && other < FW_MAX_CHANNELS; other++) {
        const FwStandIn *main = planner->strongest_from[other];
        if (main && !main->feed.bass_only &&
            (leader->feed.bass_only ||
             latency_frames(planner, main) > latency_frames(planner, leader))) {
            leader = main;
        }
    }
    return latency_frames(planner, leader);
}

/** Whether the correction turns a feed against its input's strongest, where the two overlap. */
static bool opposes(const FwFeed *feed, const FwFeed *leader)
{
    double in_phase = 0;
    double most = 0;
    for (size_t k = 0; k < FW_FEED_POINTS; k++) {
        const double complex turn = feed->whole[k] * conj(leader->whole[k]) *
                                    conj(feed->crossover[k]) * leader->crossover[k];
        in_phase += creal(turn);
        most += cabs(turn);
    }
    return in_phase < -most / 2;
}

/** The greatest tap of a bass filter comes late, so such a feed takes its time from a main. */
static void match(const Planner *planner)
{
    const FwProfile *profile = planner->profile;
    for (FwStandIn *each = planner->first; each < planner->end; each++) {
        each->delay_frames = latency_frames(planner, each);
        each->gain = fw_feed_matching_gain(&each->feed, &planner->grid, each->delay_frames,
                                           profile->rate_hz);
    }
    for (FwStandIn *each = planner->first; each < planner->end; each++) {
        const FwFeed *feed = &each->feed;
        if (each->fate != FW_FEED_MATCHED || !feed->bass_only || !has_late_taps(planner, each)) {
            continue;
        }
        const FwStandIn *leader = planner->strongest_from[feed->route.input];
        each->delay_frames = bass_latency_frames(planner, feed->route.input);
        if (each != leader) {
            each->gain =
                copysign(each->gain, opposes(feed, &leader->feed) ? -leader->gain : leader->gain);
        }
    }
}

bool fw_bypass_plan(const FwProfile *profile, FwBypassPlan *plan, FwError *error)
{
    Planner planner = {.profile = profile, .grid = fw_feed_grid(profile->rate_hz)};
    if (!collect(profile, &planner.grid, plan, error)) {
        return false;
    }
    planner.first = plan->stand_ins;
    planner.end = plan->stand_ins + plan->count;
    silence_helpers(&planner);
    guard_tweeters(&planner);
    manage_bass(&planner);
    match(&planner);
    return true;
}
