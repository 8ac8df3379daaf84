/*
 * What counts is the whole response from an input to an output, so it makes no difference whether a
 * crossover is bands, coefficients or taps, where it stands, or whether it is a difference of
 * paths.
 */
#include "format/import/crossovers/crossovers.h"

#include "base/log.h"
#include "engine/stages/kinds.h"
#include "format/import/crossovers/sections.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/** Below this, a high-pass on a loudspeaker that plays all the rest is a subsonic filter. */
#define LEAST_HIGH_PASS_HZ 35.0
/** Room correction in a FIR filter often ends with the loudspeaker's bass, which is higher. */
#define LEAST_FIR_HIGH_PASS_HZ 55.0
#define LEAST_FIR_STOP_HZ 24.0
/** From here up, any high-pass may be all that a small driver has. */
#define SURE_HIGH_PASS_HZ 200.0
/** Above this, a low-pass only ends the audible band. */
#define GREATEST_LOW_PASS_HZ 10000.0

/** What lies between one input and one output. */
typedef struct Pair {
    size_t input;
    size_t output;
    FwCutOff cuts[FW_CUT_SIDES];
    bool has_fir; /**< And no band that explains its high-pass. */
    bool is_crossover[FW_CUT_SIDES];
} Pair;

typedef struct Finder {
    const FwProfile *profile;
    FwPassbandGrid grid;
    FwMarkedSeries *series;
    FwMarkedSeries wire;
    Pair *pairs;
    size_t pair_count;
} Finder;

bool fw_crossover_choice_parse(const char *text, FwCrossoverChoice *choice, FwError *error)
{
    const bool is_all = strcmp(text, "all") == 0;
    *choice = (FwCrossoverChoice){*text && strcmp(text, "auto") != 0, is_all ? UINT64_MAX : 0};
    if (!choice->is_given || is_all || strcmp(text, "none") == 0) {
        return true;
    }
    for (const char *rest = text; *rest;) {
        char *end;
        const long output = strtol(rest, &end, 10);
        if (output < 1 || output > FW_MAX_CHANNELS || (*end && *end != ',')) {
            return FW_FAIL(error, FW_ERR_OPTION,
                           "--crossovers takes auto, none, all, or outputs such as 3,4");
        }
        choice->outputs |= UINT64_C(1) << (output - 1);
        rest = end + (*end == ',');
    }
    return true;
}

/** Takes the mix and then each path. `*next` starts at 0. */
static bool next_route(Finder *finder, const Pair *pair, size_t *next, FwMarkedRoute *route)
{
    const FwProfile *profile = finder->profile;
    FwMarkedSeries *paths = finder->series + profile->input_count;
    *route = (FwMarkedRoute){
        {&finder->series[pair->input], &finder->wire, &paths[profile->path_count + pair->output]},
        profile->outputs[pair->output].mix[pair->input]};
    if (*next == 0) {
        *next = 1;
        if (route->factor != 0) {
            return true;
        }
    }
    while (*next <= profile->path_count) {
        const size_t path = (*next)++ - 1;
        if (profile->paths[path].input == pair->input &&
            profile->paths[path].output == pair->output) {
            route->series[1] = &paths[path];
            route->factor = 1;
            return true;
        }
    }
    return false;
}

/** False if no sound passes between the two. */
static bool measure_pair(Finder *finder, Pair *pair)
{
    FwGridResponse sum = {0};
    FwMarkedRoute route;
    FwMarkedRoute last = {0};
    for (size_t next = 0; next_route(finder, pair, &next, &route); last = route) {
        const FwGridResponse response = fw_marked_route_response(&route);
        for (size_t k = 0; k < finder->grid.count; k++) {
            sum.at[k] += response.at[k];
        }
        pair->has_fir |= fw_marked_route_has_fir(&route, FW_ALL_STAGES);
    }
    for (FwCutSide side = 0; last.factor != 0 && side < FW_CUT_SIDES; side++) {
        FwCutOff *cut = &pair->cuts[side];
        *cut = fw_passband_cut_off(&finder->grid, &sum, side);
        const double band_hz = fw_marked_route_band_hz(&last, &finder->grid, side, cut->corner_hz);
        pair->has_fir &= side != FW_CUT_BASS || band_hz == 0;
        cut->corner_hz = band_hz > 0 ? band_hz : cut->corner_hz;
    }
    return last.factor != 0 && fw_passband_level_db(&finder->grid, &sum) > FW_SILENCE_DB;
}

static bool is_low_passed(const Pair *pair)
{
    const double hz = pair->cuts[FW_CUT_TREBLE].corner_hz;
    return hz > 0 && hz <= GREATEST_LOW_PASS_HZ;
}

/** On a woofer, even a subsonic filter is there to protect it, and costs bypass nothing. */
static bool is_high_passed(const Pair *pair, bool has_woofers)
{
    const FwCutOff *cut = &pair->cuts[FW_CUT_BASS];
    if (is_low_passed(pair) || cut->corner_hz >= SURE_HIGH_PASS_HZ) {
        return cut->corner_hz > 0;
    }
    return pair->has_fir && !has_woofers
               ? cut->corner_hz >= LEAST_FIR_HIGH_PASS_HZ && cut->stop_hz >= LEAST_FIR_STOP_HZ
               : cut->corner_hz >= LEAST_HIGH_PASS_HZ;
}

/** Crossfeed has a low-pass too, but its input and its output also carry the full range. */
static void judge_pairs(const Finder *finder)
{
    Pair *end = finder->pairs + finder->pair_count;
    bool has_woofers = false;
    for (const Pair *pair = finder->pairs; pair < end; pair++) {
        has_woofers |= is_low_passed(pair);
    }
    bool sends_all[FW_MAX_CHANNELS] = {false};
    bool gets_all[FW_MAX_CHANNELS] = {false};
    for (Pair *pair = finder->pairs; pair < end; pair++) {
        pair->is_crossover[FW_CUT_BASS] = is_high_passed(pair, has_woofers);
        pair->is_crossover[FW_CUT_TREBLE] = is_low_passed(pair);
        const bool is_full = !pair->is_crossover[FW_CUT_BASS] && !is_low_passed(pair);
        sends_all[pair->input] |= is_full;
        gets_all[pair->output] |= is_full;
    }
    for (Pair *pair = finder->pairs; pair < end; pair++) {
        for (FwCutSide side = 0; side < FW_CUT_SIDES; side++) {
            pair->is_crossover[side] &= !(sends_all[pair->input] && gets_all[pair->output]);
        }
    }
}

static void mark_all(Finder *finder, const Pair *pair)
{
    FwMarkedRoute route;
    for (size_t next = 0; next_route(finder, pair, &next, &route);) {
        fw_marked_route_mark_all(&route);
    }
}

/** Routes that cut a side off only by cancelling each other must all stay exactly as they are. */
static void mark_side(Finder *finder, const Pair *pair, FwCutSide side)
{
    const double corner_hz = pair->cuts[side].corner_hz;
    FwMarkedRoute route;
    for (size_t next = 0; next_route(finder, pair, &next, &route);) {
        const FwGridResponse response = fw_marked_route_response(&route);
        const double stop_hz = fw_passband_cut_off(&finder->grid, &response, side).stop_hz;
        const double octaves = log2(stop_hz / pair->cuts[side].stop_hz);
        if (stop_hz == 0 || (side == FW_CUT_BASS ? -octaves : octaves) > 1) {
            mark_all(finder, pair);
            return;
        }
        fw_marked_route_mark_cut(&route, &finder->grid, side, corner_hz);
    }
}

/** Two significant digits, unless the frequency is as a user wrote it. */
static double rounded_hz(double hz)
{
    const double step = pow(10, floor(log10(hz)) - 1);
    return hz == round(hz) ? hz : step * round(hz / step);
}

/** One line for the output, from the pair that passes the widest band. */
static void report(Finder *finder, size_t output, bool is_whole)
{
    double hz[FW_CUT_SIDES] = {NAN, NAN};
    double subsonic_hz = 0;
    bool keeps_fir = false;
    for (const Pair *pair = finder->pairs; pair < finder->pairs + finder->pair_count; pair++) {
        FwMarkedRoute route;
        for (size_t next = 0; pair->output == output && next_route(finder, pair, &next, &route);) {
            const double low_hz = pair->cuts[FW_CUT_BASS].corner_hz;
            const double high_hz = pair->cuts[FW_CUT_TREBLE].corner_hz;
            hz[FW_CUT_BASS] = fmin(hz[FW_CUT_BASS], pair->is_crossover[FW_CUT_BASS] ? low_hz : NAN);
            hz[FW_CUT_TREBLE] =
                fmax(hz[FW_CUT_TREBLE], pair->is_crossover[FW_CUT_TREBLE] ? high_hz : NAN);
            subsonic_hz = fmax(subsonic_hz, low_hz < SURE_HIGH_PASS_HZ ? low_hz : 0);
            keeps_fir |= fw_marked_route_has_fir(&route, FW_CROSSOVER_STAGES);
        }
    }
    char what[100] = "all its filters";
    if (hz[FW_CUT_BASS] > 0 && hz[FW_CUT_TREBLE] > 0) {
        snprintf(what, sizeof what, "the high-pass at %g Hz and the low-pass at %g Hz",
                 rounded_hz(hz[FW_CUT_BASS]), rounded_hz(hz[FW_CUT_TREBLE]));
    } else if (hz[FW_CUT_BASS] > 0 || hz[FW_CUT_TREBLE] > 0) {
        snprintf(what, sizeof what, "the %s-pass at %g Hz", hz[FW_CUT_BASS] > 0 ? "high" : "low",
                 rounded_hz(fmax(hz[FW_CUT_BASS], hz[FW_CUT_TREBLE])));
    } else if (!is_whole) {
        if (subsonic_hz > 0) {
            fw_log_info("output %zu: the roll-off below %g Hz is left as correction, which bypass "
                        "takes out",
                        output + 1, rounded_hz(subsonic_hz));
        }
        return;
    }
    fw_log_info("output %zu: marked as its crossover: %s%s", output + 1, what,
                keeps_fir ? ", with any correction in the same FIR filter" : "");
}

static void list_pairs(Finder *finder, FwScratch *scratch)
{
    const FwProfile *profile = finder->profile;
    finder->pairs = FW_TAKE(scratch, Pair, profile->input_count * profile->output_count);
    for (size_t output = 0; output < profile->output_count; output++) {
        for (size_t input = 0; input < profile->input_count; input++) {
            Pair *pair = &finder->pairs[finder->pair_count];
            *pair = (Pair){.input = input, .output = output};
            finder->pair_count += measure_pair(finder, pair);
        }
    }
}

/** On an output that the user names, any cut-off counts, and without one every filter does. */
static uint64_t mark_pairs(Finder *finder, FwCrossoverChoice choice, bool *any)
{
    uint64_t whole_outputs = 0;
    for (Pair *pair = finder->pairs; pair < finder->pairs + finder->pair_count; pair++) {
        const bool is_named = choice.outputs >> pair->output & 1;
        bool has_cut = false;
        for (FwCutSide side = 0; side < FW_CUT_SIDES; side++) {
            if (choice.is_given) {
                pair->is_crossover[side] = is_named && pair->cuts[side].corner_hz > 0;
            }
            if (pair->is_crossover[side]) {
                mark_side(finder, pair, side);
                has_cut = true;
            }
        }
        if (is_named && !has_cut) {
            mark_all(finder, pair);
            whole_outputs |= UINT64_C(1) << pair->output;
        }
        *any |= has_cut;
    }
    return whole_outputs;
}

bool fw_crossovers_mark(FwProfile *profile, FwCrossoverChoice choice, FwError *error)
{
    if (choice.outputs != UINT64_MAX && choice.outputs >> (profile->output_count - 1) > 1) {
        return FW_FAIL(error, FW_ERR_OPTION, "--crossovers names an output after the last, %zu",
                       profile->output_count);
    }
    if (choice.is_given && choice.outputs == 0) {
        return true;
    }
    FW_SCRATCH(scratch);
    Finder finder = {profile, fw_passband_grid(profile->rate_hz),
                     .wire = {.response = fw_passband_constant(1)}};
    finder.series = fw_sections_take_apart(&scratch, profile, &finder.grid);
    list_pairs(&finder, &scratch);
    judge_pairs(&finder);
    bool any = false;
    const uint64_t whole_outputs = mark_pairs(&finder, choice, &any);
    for (size_t output = 0; output < profile->output_count; output++) {
        report(&finder, output, whole_outputs >> output & 1);
    }
    if (any && !choice.is_given) {
        fw_log_info("bypass and measurement keep a crossover; --crossovers none marks nothing");
    }
    return fw_sections_put_back(finder.series, profile, error);
}

bool fw_crossovers_are_unmarked(const FwProfile *profile)
{
    const char *method = fw_profile_note(profile, "method");
    bool unmarked = method && strcmp(method, "import") == 0 &&
                    !fw_profile_note(profile, "crossovers") && !fw_profile_is_matrix(profile);
    for (const FwOutput *output = profile->outputs;
         output < profile->outputs + profile->output_count; output++) {
        for (size_t i = 0; i < output->stage_count; i++) {
            unmarked &= output->stages[i].role == FW_ROLE_CORRECTION &&
                        fw_stage_type(&output->stages[i])->linear;
        }
    }
    return unmarked;
}
