#include "design/system/ways.h"

#include "design/system/pairs.h"
#include "design/system/phase_alignment.h"

/** An output that is this much weaker is broken or switched off, and is not made up for. */
static const double most_weakness_db = 20;

/** How loud the output plays in its pass band, over the target. */
static double level_db(const FwCorrected *corrected, size_t output)
{
    return corrected->channels[output].outcome.level_db +
           corrected->system->outputs[output].trim_db + corrected->offsets[output].gain_db;
}

/** The mean over the inputs of how much more the fixed side is fed than the moving one. */
static double feed_difference_db(const FwSystem *system, const FwJunction *junction)
{
    double sum_db = 0;
    double count = 0;
    for (size_t s = 0; s < junction->signal_count; s++) {
        const FwSignal signal = junction->signals[s];
        double fed[2] = {0};
        FW_EACH (n, signal.count == 1 ? junction->fixed | junction->moving : 0) {
            double *most = &fed[fw_set_has(junction->moving, n)];
            *most = fmax(*most, fabs(fw_system_feed(system, n, signal)));
        }
        if (signal.count == 1) {
            sum_db += fw_gain_to_db(fed[false] / fed[true]);
            count++;
        }
    }
    return count > 0 ? sum_db / count : 0;
}

/** Counterparts keep the distance in time between their ways alike, so that they sum alike. */
static FwExpectation expect(const FwJoining *joining, const FwJunction *junction)
{
    const FwCorrected *corrected = joining->corrected;
    const FwSystemOutput *outputs = corrected->system->outputs;
    const size_t lower = outputs[junction->lower].pair;
    const size_t upper = outputs[junction->upper].pair;
    FwExpectation expected = {NAN, (junction->moving & joining->wiring.certain) != 0};
    const FwSet settled = corrected->designed & corrected->seats->timed;
    if (outputs[junction->lower].kind == FW_OUTPUT_WAY && fw_set_has(settled, lower) &&
        fw_set_has(settled, upper) &&
        outputs[lower].loudspeaker < outputs[junction->lower].loudspeaker) {
        expected.lag_frames = fw_corrected_arrival_frames(corrected, upper) -
                              fw_corrected_arrival_frames(corrected, lower) -
                              fw_corrected_arrival_frames(corrected, junction->upper) +
                              fw_corrected_arrival_frames(corrected, junction->lower);
    }
    return expected;
}

static void align(const FwJoining *joining, const FwJunction *junction)
{
    FwCorrected *corrected = joining->corrected;
    const FwSet timed = corrected->seats->timed;
    FwJunction among_timed = *junction;
    among_timed.fixed &= timed;
    among_timed.moving &= timed;
    if (!joining->levels_only && fw_set_has(timed, junction->lower) &&
        fw_set_has(timed, junction->upper)) {
        fw_corrected_move(corrected, among_timed.moving,
                          fw_align_phase(corrected, &among_timed, expect(joining, junction)));
    }
}

/** `sharing` outputs of the fixed side play the band at once, as all of the moving side do. */
static void join(FwJoining *joining, FwJunction *junction, size_t sharing)
{
    FwCorrected *corrected = joining->corrected;
    fw_junction_complete(junction, corrected->system);
    const size_t moving = fw_junction_side(junction, junction->moving);
    const size_t fixed = fw_junction_side(junction, junction->fixed);
    const FwOutcome *outcomes[] = {&corrected->channels[fixed].outcome,
                                   &corrected->channels[moving].outcome};
    const bool too_weak = outcomes[0]->level_db - outcomes[1]->level_db > most_weakness_db;

    double gain_db = level_db(corrected, fixed) - level_db(corrected, moving);
    if (too_weak) {
        joining->too_weak |= fw_set_of(moving);
        gain_db = corrected->offsets[fixed].gain_db - corrected->offsets[moving].gain_db;
    } else if (!junction->peers) {
        gain_db += feed_difference_db(corrected->system, junction) +
                   fw_gain_to_db((double)sharing / (double)fw_set_count(junction->moving));
    }
    fw_corrected_move(corrected, junction->moving, (FwOffset){.gain_db = gain_db});
    align(joining, junction);
    if (!too_weak && !junction->peers) {
        fw_corrected_move(corrected, junction->moving,
                          (FwOffset){.gain_db = fw_junction_level_db(corrected, junction)});
    }
}

static size_t loudest(const FwCorrected *corrected, FwSet outputs)
{
    size_t best = fw_set_first(outputs);
    FW_EACH (n, outputs) {
        if (corrected->channels[n].outcome.level_db > corrected->channels[best].outcome.level_db) {
            best = n;
        }
    }
    return best;
}

/** Makes outputs that share a band equally loud and in phase. Gives the one that stayed. */
static size_t join_peers(FwJoining *joining, FwSet peers)
{
    const size_t first = loudest(joining->corrected, peers);
    FwSet joined = fw_set_of(first);
    FW_EACH (n, peers & ~fw_set_of(first)) {
        join(joining, &(FwJunction){joined, fw_set_of(n), first, n, .peers = true}, 1);
        joined |= fw_set_of(n);
    }
    return first;
}

/** Ways start as they are wired, and are inverted beyond that if their counterpart had to be. */
static void start_polarities(FwJoining *joining, FwSet ways)
{
    const FwCorrected *corrected = joining->corrected;
    const FwSystemOutput *outputs = corrected->system->outputs;
    const FwWiring *wiring = &joining->wiring;
    FW_EACH (n, ways) {
        const size_t pair = outputs[n].pair;
        const bool follows = fw_set_has(wiring->certain, n) &&
                             fw_set_has(corrected->designed, pair) &&
                             outputs[pair].loudspeaker < outputs[n].loudspeaker;
        const bool beyond =
            follows && corrected->offsets[pair].inverted != fw_set_has(wiring->reversed, pair);
        joining->corrected->offsets[n].inverted = fw_set_has(wiring->reversed, n) != beyond;
    }
}

void fw_join_ways(FwJoining *joining, FwSet ways)
{
    const FwSystem *system = joining->corrected->system;
    start_polarities(joining, joining->levels_only ? 0 : ways);
    FwSet joined = 0;
    size_t below = FW_NONE;
    size_t sharing = 0;
    while (joined != ways) {
        const size_t lowest = fw_system_lowest(system, ways & ~joined);
        FwSet peers = 0;
        FW_EACH (n, ways & ~joined) {
            const bool alike = fw_bands_are_alike(&system->outputs[n], &system->outputs[lowest]);
            peers |= alike ? fw_set_of(n) : 0;
        }
        const size_t leader = join_peers(joining, peers);
        if (joined) {
            join(joining, &(FwJunction){joined, peers, below, .upper = leader}, sharing);
        }
        joined |= peers;
        below = leader;
        sharing = fw_set_count(peers);
    }
}

/** Of the outputs, one that plays low and whose time is known, if there is such. */
static size_t choose_main(const FwCorrected *corrected, FwSet outputs)
{
    const FwSet timed = outputs & corrected->seats->timed;
    return fw_system_lowest(corrected->system, timed ? timed : outputs);
}

void fw_join_subwoofers(FwJoining *joining, FwSet subwoofers, FwSet mains)
{
    const FwSystem *system = joining->corrected->system;
    FwSet joined = mains;
    for (FwSet left = subwoofers; left; left &= ~joined) {
        const FwSet inputs = fw_system_inputs_of(system, fw_set_of(fw_set_first(left)));
        FwSet peers = 0;
        FW_EACH (n, left) {
            peers |= fw_system_inputs_of(system, fw_set_of(n)) == inputs ? fw_set_of(n) : 0;
        }
        const size_t leader = join_peers(joining, peers);
        const FwSet sharing = joined & fw_system_outputs_of(system, inputs);
        /* With no input in common, the bass was divided upstream, and still meets a main's. */
        const FwSet others = sharing & mains ? sharing & mains : mains ? mains : joined;
        if (others) {
            const size_t upper = choose_main(joining->corrected, others);
            join(joining,
                 &(FwJunction){sharing & mains ? sharing : fw_set_of(upper), peers, leader, upper,
                               .peers = !mains},
                 1);
        }
        joined |= peers;
    }
}
