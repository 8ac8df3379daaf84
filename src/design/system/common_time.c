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
                       "loopback have no common time reference; use analyse --loopback, or measure "
                       "with the daemon",
                       fw_set_count(time->own_time) > 1 ? "s" : "", list);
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
