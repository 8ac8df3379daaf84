#include "design/system/common_time.h"

#include "base/log.h"
#include "engine/profile/response.h"

/** Sound travels 17 m in this time. */
static const double most_apart_seconds = 0.05;
/** A subwoofer's first peak comes later than its sound does, by up to this much. */
static const double subwoofer_lag_seconds = 0.05;
static const double longest_wait_seconds = 5;

static double lag_seconds(const FwSystem *system, size_t output)
{
    return system->outputs[output].kind == FW_OUTPUT_SUBWOOFER ? subwoofer_lag_seconds : 0;
}

/** The most outputs that arrive within `span_seconds` of each other, and of those the earliest. */
static FwSet largest_group(const FwCommonTime *time, const FwSystem *system, FwSet among,
                           double span_seconds)
{
    FwSet largest = 0;
    double earliest = INFINITY;
    FW_EACH (first, among) {
        const double start = time->arrival_seconds[first];
        FwSet group = 0;
        FW_EACH (n, among) {
            const double after = time->arrival_seconds[n] - start;
            group |=
                after >= 0 && after <= span_seconds + lag_seconds(system, n) ? fw_set_of(n) : 0;
        }
        if (fw_set_count(group) > fw_set_count(largest) ||
            (fw_set_count(group) == fw_set_count(largest) && start < earliest)) {
            largest = group;
            earliest = start;
        }
    }
    return largest;
}

bool fw_take_predates_time_base(const FwMeasurement *take)
{
    /* Other programs' files have no recording's level. */
    return take->time_base == FW_TIME_UNKNOWN && isfinite(take->line_up.level_dbfs);
}

static bool counts_from_reference(const FwMeasurement *take)
{
    const double rounding_seconds = 1e-6;
    return take->reference.output && fabs(take->reference.seconds) < rounding_seconds;
}

/** A take whose reference is not at time zero was lined up with the others when it was made. */
static bool differ_in_reference(FwLoudspeaker anchor, FwLoudspeaker other)
{
    for (size_t p = 0; p < fw_min_size(anchor.position_count, other.position_count); p++) {
        const FwMeasurement *take = other.positions[p];
        const bool own_zero = take->reference.output ? counts_from_reference(take)
                                                     : take->time_base == FW_TIME_COMMON;
        if (counts_from_reference(anchor.positions[p]) && own_zero &&
            take->reference.output != anchor.positions[p]->reference.output) {
            return true;
        }
    }
    return false;
}

static FwSet with_other_reference(const FwLoudspeaker *loudspeakers, FwSet timed)
{
    FwSet others = 0;
    FW_EACH (anchor, timed) {
        FW_EACH (n, fw_set_has(others, anchor) ? 0 : timed) {
            others |= differ_in_reference(loudspeakers[anchor], loudspeakers[n]) ? fw_set_of(n) : 0;
        }
    }
    return others;
}

FwCommonTime fw_common_time(const FwSystem *system, const FwProfile *laid,
                            const FwLoudspeaker *loudspeakers)
{
    FwCommonTime time = {0};
    FwSet measured = 0;
    FwSet unknown = 0;
    for (size_t n = 0; n < system->output_count; n++) {
        double weight = 0;
        double sum = 0;
        for (size_t p = 0; p < loudspeakers[n].position_count; p++) {
            const FwMeasurement *take = loudspeakers[n].positions[p];
            const FwSet self = take->weight > 0 ? fw_set_of(n) : 0;
            measured |= self;
            time.levels_only |= take->magnitude_only ? self : 0;
            time.own_time |= take->time_base == FW_TIME_OWN ? self : 0;
            unknown |= take->time_base == FW_TIME_UNKNOWN ? self : 0;
            time.presumed |= fw_take_predates_time_base(take) ? self : 0;
            weight += take->weight;
            sum += take->weight * take->arrival_seconds;
        }
        time.arrival_seconds[n] =
            sum / weight -
            (double)fw_profile_latency_frames(laid, n, FW_CROSSOVER_STAGES) / laid->rate_hz;
    }
    const FwSet possible = measured & ~time.levels_only & ~time.own_time;
    time.timed = largest_group(&time, system, possible,
                               possible & unknown ? most_apart_seconds : longest_wait_seconds);
    time.apart = possible & ~time.timed;
    time.presumed &= time.timed;
    time.other_reference = with_other_reference(loudspeakers, time.timed);
    return time;
}

static void warn_of_late_ones(const FwCommonTime *time, const FwSystem *system)
{
    double earliest = INFINITY;
    FW_EACH (n, time->timed) {
        earliest = fmin(earliest, time->arrival_seconds[n]);
    }
    FW_EACH (n, time->timed) {
        const double late_seconds = time->arrival_seconds[n] - earliest;
        if (late_seconds > most_apart_seconds + lag_seconds(system, n)) {
            fw_log_warning("%s is %.0f ms late, as a wireless link is; to be in time with it, the "
                           "others must wait as long",
                           fw_system_output_title(system, n).text, 1000 * late_seconds);
        }
    }
}

void fw_common_time_warn(const FwCommonTime *time, const FwSystem *system)
{
    if (fw_set_count(time->timed | time->levels_only | time->own_time | time->apart) < 2) {
        return;
    }
    char list[FW_TEXT_SIZE];
    fw_set_format(time->own_time, list);
    if (time->own_time) {
        fw_log_warning("delays are not matched for channel%s %s: takes that were analysed with no "
                       "loopback have no common time reference; use stimulus --reference or "
                       "analyse --loopback, or measure with the daemon",
                       fw_set_count(time->own_time) > 1 ? "s" : "", list);
    }
    if (time->presumed && fw_set_count(time->timed) > 1) {
        fw_set_format(time->presumed, list);
        fw_log_warning("the takes of channel%s %s are an earlier release's, and are presumed to "
                       "share one time; if they were analysed with no loopback, the delays and the "
                       "sums are wrong, so measure again",
                       fw_set_count(time->presumed) > 1 ? "s" : "", list);
    }
    FW_EACH (n, time->other_reference) {
        fw_log_warning(
            "%s has another timing reference than the rest, so its delay is wrong by the "
            "time between the two; measure all with the same one",
            fw_system_output_title(system, n).text);
    }
    FW_EACH (n, time->apart) {
        const size_t other = fw_set_first(time->timed);
        const double after_seconds = time->arrival_seconds[n] - time->arrival_seconds[other];
        fw_log_warning("the delay of %s is not matched, as it arrives %.0f ms %s %s; their "
                       "measurements need a common time reference",
                       fw_system_output_title(system, n).text, 1000 * fabs(after_seconds),
                       after_seconds > 0 ? "after" : "before",
                       fw_system_output_title(system, other).text);
    }
    warn_of_late_ones(time, system);
}
