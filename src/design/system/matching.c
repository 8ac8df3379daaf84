#include "design/system/matching.h"

#include "base/log.h"
#include "design/analysis/grid.h"
#include "engine/profile/response.h"

/** Beyond these, the files do not share a gain or a clock, or a loudspeaker is at fault. */
static const double most_level_difference_db = 20;
static const double most_arrival_difference_seconds = 0.05;

/** Covers the rounding in a peak gain, and in the engine. */
static const double safety_db = 0.002;

static double mean_gain_db(const FwProfile *filter, FwRange band_hz)
{
    FW_SCRATCH(scratch);
    const FwGrid grid = fw_grid_new(&scratch, filter->rate_hz);
    return fw_span_mean(fw_grid_gain_db(&scratch, &grid, filter, 0, FW_ALL_STAGES),
                        fw_grid_span(&grid, band_hz));
}

static double latency_frames(const FwProfile *filter)
{
    return (double)fw_profile_latency_frames(filter, 0, FW_ALL_STAGES);
}

static void widen(FwRange *range, double value)
{
    *range = (FwRange){fmin(range->low, value), fmax(range->high, value)};
}

typedef struct Matched {
    bool level;
    bool arrival;
} Matched;

static Matched decide_what_to_match(const FwChannel *channels, size_t count)
{
    FwRange level_db = {INFINITY, -INFINITY};
    FwRange arrival_seconds = level_db;
    Matched matched = {channels->options->match, channels->options->match};
    for (size_t c = 0; c < count; c++) {
        const FwOutcome *outcome = &channels[c].outcome;
        if (outcome->designed) {
            widen(&level_db, outcome->level_db);
            widen(&arrival_seconds, outcome->arrival_seconds);
            matched.arrival = matched.arrival && !isnan(outcome->arrival_seconds);
        }
    }
    if (matched.level && level_db.high - level_db.low > most_level_difference_db) {
        fw_log_warning("levels are not matched, as the loudspeakers differ by %.0f dB; check their "
                       "amplifiers, and measure them all with one microphone gain",
                       level_db.high - level_db.low);
        matched.level = false;
    }
    const double apart_seconds = arrival_seconds.high - arrival_seconds.low;
    if (matched.arrival && apart_seconds > most_arrival_difference_seconds) {
        fw_log_warning("delays are not matched, as the loudspeakers arrive %.0f ms apart; their "
                       "measurements need a common time reference",
                       1000 * apart_seconds);
        matched.arrival = false;
    }
    return matched;
}

/** A trim before the common level and delay are settled. */
typedef struct Offset {
    double gain_db;
    double delay_frames;
} Offset;

/** Fills in the designed channels, and gives their mean change from what they were. */
static Offset offset_designed(const FwChannel *channels, size_t count, FwProfile *const *previous,
                              const FwMatch *trims, Offset *offsets)
{
    const Matched matched = decide_what_to_match(channels, count);
    Offset change = {0};
    double designed = 0;
    for (size_t c = 0; c < count; c++) {
        const FwOutcome *outcome = &channels[c].outcome;
        const FwProfile *filter = channels[c].linear;
        if (!outcome->designed) {
            continue;
        }
        const double mean_db = mean_gain_db(filter, outcome->band_hz);
        const double flight_frames =
            matched.arrival ? outcome->arrival_seconds * filter->rate_hz : 0;
        offsets[c] = (Offset){matched.level ? -outcome->level_db : -mean_db,
                              -flight_frames - latency_frames(filter)};

        const double old_mean_db = trims[c].gain_db + mean_gain_db(previous[c], outcome->band_hz);
        const double old_frames = (double)trims[c].delay_frames + latency_frames(previous[c]);
        change.gain_db += offsets[c].gain_db + mean_db - old_mean_db;
        change.delay_frames += -flight_frames - old_frames;
        designed++;
    }
    return (Offset){change.gain_db / designed, change.delay_frames / designed};
}

void fw_match_channels(const FwChannel *channels, size_t count, FwProfile *const *previous,
                       FwMatch *trims)
{
    Offset offsets[FW_MAX_CHANNELS] = {0};
    const Offset change = offset_designed(channels, count, previous, trims, offsets);

    double peak_db = -INFINITY;
    double least_delay_frames = INFINITY;
    for (size_t c = 0; c < count; c++) {
        if (!channels[c].outcome.designed) {
            /* It keeps the place that it had among the others, its old trim included. */
            offsets[c] = change;
            offsets[c].gain_db += trims[c].gain_db;
            offsets[c].delay_frames += (double)trims[c].delay_frames;
        }
        peak_db = fmax(peak_db, offsets[c].gain_db +
                                    fw_profile_peak_gain_db(channels[c].linear, 0, FW_ALL_STAGES));
        least_delay_frames = fmin(least_delay_frames, offsets[c].delay_frames);
    }
    for (size_t c = 0; c < count; c++) {
        trims[c] = (FwMatch){
            .gain_db = offsets[c].gain_db - peak_db + channels->options->peak_gain_db - safety_db,
            .delay_frames = (size_t)lround(offsets[c].delay_frames - least_delay_frames),
        };
    }
}
