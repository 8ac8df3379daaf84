#include "design/system/matching.h"

#include "base/log.h"
#include "design/system/balance.h"
#include "engine/profile/response.h"

/** Covers the rounding in a peak gain, and in the engine. */
static const double safety_db = 0.002;
/** A subwoofer on half of each input needs 6 dB, and is no cause for a warning. */
static const double notable_loss_db = 8;

static double mean_gain_db(const FwProfile *filter, FwRange band_hz)
{
    FW_SCRATCH(scratch);
    const FwGrid grid = fw_grid_new(&scratch, filter->rate_hz);
    return fw_span_mean(fw_grid_gain_db(&scratch, &grid, filter, 0, FW_ALL_STAGES),
                        fw_grid_span(&grid, band_hz));
}

static double new_mean_db(const FwChannel *channel)
{
    return mean_gain_db(channel->linear, channel->outcome.band_hz);
}

static FwSet subwoofers_of(const FwCorrected *corrected)
{
    return corrected->designed & fw_system_outputs_of_kind(corrected->system, FW_OUTPUT_SUBWOOFER);
}

/** The designed outputs of loudspeakers that have no other way. */
static FwSet wholly_designed(const FwCorrected *corrected)
{
    FwSet outputs = 0;
    FW_EACH (n, corrected->designed) {
        outputs |= fw_system_ways(corrected->system, n) & ~corrected->designed ? 0 : fw_set_of(n);
    }
    return outputs;
}

/** Each output as loud on average, and as late, as it was in the base profile. */
static void start_as_before(FwCorrected *corrected)
{
    for (size_t n = 0; n < corrected->system->output_count; n++) {
        const FwChannel *channel = &corrected->channels[n];
        const size_t latency = fw_profile_latency_frames(channel->previous, 0, FW_ALL_STAGES);
        corrected->offsets[n] =
            (FwOffset){channel->match.gain_db, (double)(channel->match.delay_frames + latency),
                       channel->match.inverted};
        if (fw_set_has(corrected->designed, n)) {
            corrected->offsets[n].gain_db +=
                mean_gain_db(channel->previous, channel->outcome.band_hz) - new_mean_db(channel);
        } else {
            corrected->latency_frames[n] = (double)latency;
        }
    }
}

/** Forgets how the base profile set the new loudspeakers against each other. */
static void level_out(FwMatching *matching, bool mends_wiring)
{
    FwCorrected *corrected = &matching->corrected;
    const FwSystem *system = corrected->system;
    const FwSet whole = wholly_designed(corrected);
    const FwSet mains = corrected->designed & ~subwoofers_of(corrected);
    FwOffset sum = {0};
    double count = 0;
    FW_EACH (n, mains ? mains : whole) {
        if (fw_system_lowest(system, fw_system_ways(system, n) & corrected->designed) == n) {
            sum.gain_db += corrected->offsets[n].gain_db + new_mean_db(&corrected->channels[n]);
            sum.lag_frames += corrected->offsets[n].lag_frames;
            count++;
        }
    }
    FW_EACH (n, whole) {
        const size_t lowest = fw_system_lowest(system, fw_system_ways(system, n));
        corrected->offsets[n] = (FwOffset){
            sum.gain_db / count - new_mean_db(&corrected->channels[n]), sum.lag_frames / count,
            mends_wiring && fw_set_has(matching->wiring.reversed, lowest)};
    }
}

static void bring_into_line(FwMatching *matching, bool levels_only)
{
    FwCorrected *corrected = &matching->corrected;
    const FwSystem *system = corrected->system;
    const FwSet subwoofers = subwoofers_of(corrected);
    const FwSet mains = corrected->designed & ~subwoofers;
    FwJoining joining = {corrected, matching->wiring, .levels_only = levels_only};
    FW_EACH (n, wholly_designed(corrected) & fw_system_outputs_of_kind(system, FW_OUTPUT_WAY)) {
        if (system->outputs[n].loudspeaker == n) {
            fw_join_ways(&joining, fw_system_ways(system, n));
        }
    }
    const FwSet unbalanced = fw_balance_levels(corrected, mains);
    if (!levels_only) {
        fw_balance_arrivals(corrected, mains);
    }
    fw_join_subwoofers(&joining, subwoofers, mains & ~unbalanced);
    matching->unmatched = unbalanced | joining.too_weak;
}

void fw_match(FwScratch *scratch, FwMatching *matching)
{
    FwCorrected *corrected = &matching->corrected;
    for (size_t n = 0; n < corrected->system->output_count; n++) {
        corrected->designed |= corrected->channels[n].outcome.designed ? fw_set_of(n) : 0;
    }
    corrected->designed &= ~matching->left_out;
    const bool wanted = corrected->channels->options->match;
    fw_corrected_take_filters(scratch, corrected);
    start_as_before(corrected);
    level_out(matching, wanted);
    if (wanted && fw_set_count(corrected->designed) > 1) {
        bring_into_line(matching, false);
    }
}

void fw_match_again(FwScratch *scratch, FwMatching *matching)
{
    fw_corrected_take_filters(scratch, &matching->corrected);
    bring_into_line(matching, true);
}

static void tell_polarity(const FwMatching *matching, size_t n)
{
    const FwCorrected *corrected = &matching->corrected;
    const FwSystem *system = corrected->system;
    const FwTitle title = fw_system_output_title(system, n);
    const bool is_lowest = fw_system_lowest(system, fw_system_ways(system, n)) == n;
    const bool certain = fw_set_has(matching->wiring.certain, n);
    const bool inverted = fw_set_has(corrected->designed, n) && corrected->offsets[n].inverted;
    const bool summed =
        fw_set_has(matching->left_out, n) ||
        (corrected->channels->options->match && fw_set_has(wholly_designed(corrected), n));
    /* A higher way may be wired so on purpose, to suit its slopes. */
    if (fw_set_has(matching->wiring.reversed, n) &&
        (is_lowest || (certain && (inverted || !summed)))) {
        fw_log_warning("%s plays in reversed polarity, as if wired backwards; %s", title.text,
                       inverted ? "the profile inverts it"
                       : summed ? "the design allows for that"
                                : "check its wires");
    } else if (inverted) {
        fw_log(certain ? FW_LOG_INFO : FW_LOG_WARNING,
               "%s sums better in reversed polarity, so the profile inverts it", title.text);
    }
}

/** Nothing may exceed the ceiling, so the output that needs most gain turns the others down. */
static void tell_loss(const FwMatching *matching)
{
    const FwCorrected *corrected = &matching->corrected;
    const FwSystem *system = corrected->system;
    double least_db = INFINITY;
    size_t weakest = FW_NONE;
    double most_db = -INFINITY;
    const FwSet mains = corrected->designed & ~subwoofers_of(corrected);
    FW_EACH (n, corrected->designed) {
        const double gain_db = corrected->offsets[n].gain_db + new_mean_db(&corrected->channels[n]);
        weakest = gain_db > most_db ? n : weakest;
        most_db = fmax(most_db, gain_db);
        if (!mains || (fw_set_has(mains, n) &&
                       fw_system_lowest(system, fw_system_ways(system, n) & mains) == n)) {
            least_db = fmin(least_db, gain_db);
        }
    }
    const double loss_db = most_db - least_db;
    if (loss_db > notable_loss_db) {
        fw_log_warning(
            "%s is weak, and the others play up to %.0f dB quieter to match it; turn its "
            "amplifier up and measure again, or turn matching off",
            fw_system_output_title(system, weakest).text, loss_db);
    }
    FW_EACH (n, matching->unmatched) {
        fw_log_warning("the level of %s is not matched, as it is over 20 dB from the others; check "
                       "its amplifier, and measure all with one microphone gain",
                       fw_system_output_title(system, n).text);
    }
}

void fw_match_finish(const FwMatching *matching, FwChannel *channels)
{
    const FwCorrected *corrected = &matching->corrected;
    const FwOffset *offsets = corrected->offsets;
    const FwSet all = ~(FwSet)0 >> (FW_MAX_CHANNELS - corrected->system->output_count);
    double peak_db = -INFINITY;
    double least_frames = INFINITY;
    FW_EACH (n, all & ~matching->left_out) {
        peak_db = fmax(peak_db, offsets[n].gain_db +
                                    fw_profile_peak_gain_db(channels[n].linear, 0, FW_ALL_STAGES));
        least_frames = fmin(least_frames, offsets[n].lag_frames - corrected->latency_frames[n]);
    }
    FW_EACH (n, all & ~matching->left_out) {
        channels[n].match = (FwMatch){
            offsets[n].gain_db - peak_db + channels->options->peak_gain_db - safety_db,
            (size_t)lround(offsets[n].lag_frames - corrected->latency_frames[n] - least_frames),
            offsets[n].inverted,
        };
    }
    FW_EACH (n, corrected->seats->measured) {
        tell_polarity(matching, n);
    }
    tell_loss(matching);
}
