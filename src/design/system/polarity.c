#include "design/system/polarity.h"

#include "design/system/polarity_cues.h"

/** With a lower top, the comparison holds the room too, and the onsets must agree with it. */
static const double least_direct_top_hz = 1000;
static const double onset_weight = 0.2;
static const double clear_likeness = 0.5;

typedef struct Evidence {
    const FwSystem *system;
    const FwSeats *seats;
    /** From -1 to 1, through the crossover's polarity. 0 if it is not clear. */
    double onset[FW_MAX_CHANNELS];
} Evidence;

static int clear_sign(double likeness)
{
    return fabs(likeness) < clear_likeness ? 0 : likeness < 0 ? -1 : 1;
}

/** Negative if the two oppose each other, positive if they agree, and 0 if that is not clear. */
static int compare(const Evidence *evidence, size_t a, size_t b)
{
    const double onsets = evidence->onset[a] * evidence->onset[b];
    const double likeness =
        fw_likeness(evidence->system, evidence->seats, a, b) + onset_weight * onsets;
    const bool direct =
        fw_likeness_band(evidence->system, evidence->seats, fw_set_of(a) | fw_set_of(b)).high >=
        least_direct_top_hz;
    return direct || onsets * likeness > 0 ? clear_sign(likeness) : 0;
}

/** The sum of the onsets, were `reversed` inverted. */
static double common_onset(const Evidence *evidence, FwSet outputs, FwSet reversed)
{
    double sum = 0;
    FW_EACH (n, outputs) {
        sum += fw_set_has(reversed, n) ? -evidence->onset[n] : evidence->onset[n];
    }
    return sum;
}

/**
 * Either of two camps could be the reversed one. Beside outputs that stay as they were, it is the
 * one that changes least; otherwise the smaller, or the one that starts by falling.
 */
static FwSet choose_camp(const Evidence *evidence, const FwChannel *channels, FwSet outputs,
                         FwSet reversed)
{
    const FwSystem *system = evidence->system;
    const FwSet kept = fw_system_outputs_of(system, ~(FwSet)0) & ~evidence->seats->measured &
                       ~fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    FwSet changed = reversed;
    FW_EACH (n, kept ? outputs : 0) {
        changed ^= channels[n].match.inverted ? fw_set_of(n) : 0;
    }
    const size_t twice = 2 * fw_set_count(changed);
    const bool other = twice == fw_set_count(outputs)
                           ? common_onset(evidence, outputs, reversed) < 0
                           : twice > fw_set_count(outputs);
    return other ? outputs & ~reversed : reversed;
}

static FwSet reversed_loudspeakers(const Evidence *evidence, FwSet lowest_ways)
{
    FwSet reversed = 0;
    FW_EACH (n, lowest_ways & (lowest_ways - 1)) {
        const size_t pair = evidence->system->outputs[n].pair;
        const size_t known =
            pair < n && fw_set_has(lowest_ways, pair) ? pair : fw_set_first(lowest_ways);
        if ((compare(evidence, n, known) < 0) != fw_set_has(reversed, known)) {
            reversed |= fw_set_of(n);
        }
    }
    return reversed;
}

/** A way whose own sign is not clear goes with its counterpart, or else with the lowest way. */
static void judge_by_others(const Evidence *evidence, FwSet ways, FwWiring *wiring)
{
    const FwSystem *system = evidence->system;
    const FwSet unclear = ways & ~wiring->certain;
    FW_EACH (n, unclear) {
        const size_t pair = system->outputs[n].pair;
        const bool settled = fw_set_has(ways, pair) && (pair < n || !fw_set_has(unclear, pair));
        const int agreement = settled ? compare(evidence, n, pair) : 0;
        const size_t lowest = fw_system_lowest(system, fw_system_ways(system, n));
        if (fw_set_has(wiring->reversed, agreement ? pair : lowest) != (agreement < 0)) {
            wiring->reversed |= fw_set_of(n);
        }
        wiring->certain |= agreement ? fw_set_of(n) : 0;
    }
}

/** A `polarity` line may mend the wiring, or suit the slopes. Only the sum can judge the latter. */
static void judge_by_sign(const Evidence *evidence, FwSet outputs, double mains_onset,
                          FwWiring *wiring)
{
    FW_EACH (n, outputs) {
        const double agreement = evidence->onset[n] * mains_onset;
        if (agreement > 0 || (agreement < 0 && !evidence->system->outputs[n].inverted)) {
            wiring->certain |= fw_set_of(n);
            wiring->reversed |= agreement < 0 ? fw_set_of(n) : 0;
        }
    }
}

FwWiring fw_find_wiring(const FwSystem *system, const FwSeats *seats, const FwChannel *channels)
{
    Evidence evidence = {.system = system, .seats = seats};
    FwSet lowest_ways = 0;
    FwSet higher_ways = 0;
    FwSet subwoofers = 0;
    FW_EACH (n, seats->measured) {
        if (seats->loudspeakers[n].positions[0]->magnitude_only) {
            continue;
        }
        const bool is_lowest = fw_system_lowest(system, fw_system_ways(system, n)) == n;
        const bool is_subwoofer = system->outputs[n].kind == FW_OUTPUT_SUBWOOFER;
        *(is_subwoofer ? &subwoofers : is_lowest ? &lowest_ways : &higher_ways) |= fw_set_of(n);
        const double sign =
            is_lowest
                ? fw_onset_sign(seats, channels[n].crossover, n)
                : clear_sign(fw_likeness_to_crossover(system, seats, channels[n].crossover, n));
        evidence.onset[n] = system->outputs[n].inverted ? -sign : sign;
    }
    FwWiring wiring = {0};
    if (lowest_ways) {
        /* Which sign is upright depends on the amplifiers and the microphone: the front's is. */
        const size_t first = fw_set_first(lowest_ways);
        const FwSet front =
            lowest_ways & (fw_set_of(first) | fw_set_of(system->outputs[first].pair));
        wiring.reversed = choose_camp(&evidence, channels, lowest_ways,
                                      reversed_loudspeakers(&evidence, lowest_ways));
        judge_by_sign(&evidence, subwoofers | higher_ways,
                      common_onset(&evidence, front, wiring.reversed), &wiring);
    } else {
        judge_by_sign(&evidence, subwoofers, common_onset(&evidence, subwoofers, 0) + 0.5, &wiring);
        wiring.reversed = choose_camp(&evidence, channels, subwoofers, wiring.reversed);
    }
    judge_by_others(&evidence, higher_ways, &wiring);
    return wiring;
}
