#include "design/system/balance.h"

#include "design/system/takes.h"

static const FwRange midrange_hz = {300, 3000};

/** Beyond this, the files do not share a gain, or a loudspeaker is at fault. */
static const double most_difference_db = 20;

static bool covers(const FwSeats *seats, size_t output, FwRange range_hz)
{
    const FwMeasurement *take = fw_takes_first(seats->loudspeakers[output]);
    return take && take->low_hz <= range_hz.low && take->high_hz >= range_hz.high;
}

/** At the first seat. NAN if the takes or the crossovers leave some of the midrange out. */
static double midrange_level_db(const FwCorrected *corrected, FwSet ways)
{
    FW_SCRATCH(scratch);
    const FwSystem *system = corrected->system;
    const FwSeats *seats = corrected->seats;
    const size_t lowest = fw_system_lowest(system, ways);
    const size_t highest = fw_system_highest(system, ways);
    const double top_hz = system->outputs[highest].low_pass_hz;
    size_t seat = 0;
    while (seat < fw_seats_count(seats, ways) && fw_seats_weight(seats, ways, seat) == 0) {
        seat++;
    }
    if ((ways & ~corrected->designed) || seat == fw_seats_count(seats, ways) ||
        system->outputs[lowest].high_pass_hz > midrange_hz.low ||
        (top_hz > 0 && top_hz < midrange_hz.high) ||
        !covers(seats, lowest, (FwRange){midrange_hz.low, midrange_hz.low}) ||
        !covers(seats, highest, (FwRange){midrange_hz.high, midrange_hz.high})) {
        return NAN;
    }
    /* The routing sets ways against each other, but how loud a loudspeaker is fed is a choice. */
    const size_t input = fw_set_first(fw_system_inputs_of(system, fw_set_of(lowest)));
    const FwSignal signal = {{input}, input != FW_NONE};
    const double feed = signal.count ? fw_system_feed(system, lowest, signal) : 1;
    const FwDrive drive = fw_corrected_drive(&scratch, corrected, ways, signal);
    const double *power = fw_seats_power(&scratch, seats, &drive, seat);
    return fw_power_to_db(fw_span_mean(power, fw_grid_span(&seats->grid, midrange_hz))) -
           fw_gain_to_db(feed);
}

/** For each loudspeaker, the lowest or the highest of its ways among `mains`. */
static FwSet one_of_each(const FwSystem *system, FwSet mains,
                         size_t (*choose)(const FwSystem *, FwSet))
{
    FwSet chosen = 0;
    FW_EACH (n, mains) {
        chosen |= fw_set_of(choose(system, fw_system_ways(system, n) & mains));
    }
    return chosen;
}

static double mean_of(const double *values, FwSet members)
{
    double sum = 0;
    FW_EACH (n, members) {
        sum += values[n];
    }
    return sum / (double)fw_set_count(members);
}

/** The most of them that lie within the greatest difference, and of those the loudest. */
static FwSet largest_group(const double *level_db, FwSet members)
{
    FwSet largest = 0;
    double top_db = -INFINITY;
    FW_EACH (loudest, members) {
        FwSet group = 0;
        FW_EACH (n, members) {
            const double under_db = level_db[loudest] - level_db[n];
            group |= under_db >= 0 && under_db <= most_difference_db ? fw_set_of(n) : 0;
        }
        if (fw_set_count(group) > fw_set_count(largest) ||
            (fw_set_count(group) == fw_set_count(largest) && level_db[loudest] > top_db)) {
            largest = group;
            top_db = level_db[loudest];
        }
    }
    return largest;
}

FwSet fw_balance_levels(FwCorrected *corrected, FwSet mains)
{
    const FwSystem *system = corrected->system;
    const FwSet lowest_ways = one_of_each(system, mains, fw_system_lowest);
    double level_db[FW_MAX_CHANNELS] = {0};
    double midrange_db[FW_MAX_CHANNELS] = {0};
    FwSet with_midrange = 0;
    FW_EACH (n, lowest_ways) {
        level_db[n] = corrected->channels[n].outcome.level_db + system->outputs[n].trim_db +
                      corrected->offsets[n].gain_db;
        midrange_db[n] = midrange_level_db(corrected, fw_system_ways(system, n));
        with_midrange |= isnan(midrange_db[n]) ? 0 : fw_set_of(n);
    }
    /* One without a midrange is matched by the level in its band, over all positions. */
    const double scale_db = mean_of(level_db, with_midrange) - mean_of(midrange_db, with_midrange);
    FW_EACH (n, with_midrange) {
        level_db[n] = midrange_db[n] + scale_db;
    }
    const FwSet matched = largest_group(level_db, lowest_ways);
    FW_EACH (n, matched) {
        fw_corrected_move(corrected, fw_system_ways(system, n),
                          (FwOffset){.gain_db = mean_of(level_db, matched) - level_db[n]});
    }
    return lowest_ways & ~matched;
}

void fw_balance_arrivals(FwCorrected *corrected, FwSet mains)
{
    const FwSystem *system = corrected->system;
    const FwSet timed = one_of_each(system, mains, fw_system_highest) & corrected->seats->timed;
    double frames[FW_MAX_CHANNELS] = {0};
    FW_EACH (n, timed) {
        frames[n] = fw_corrected_arrival_frames(corrected, n);
    }
    FW_EACH (n, timed) {
        fw_corrected_move(corrected, fw_system_ways(system, n),
                          (FwOffset){.lag_frames = mean_of(frames, timed) - frames[n]});
    }
}
