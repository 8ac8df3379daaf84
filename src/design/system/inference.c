#include "design/system/inference.h"

#include "design/notes.h"
#include "design/system/pairs.h"
#include "engine/profile/response.h"
#include "engine/profile/transfer.h"

#include <string.h>

/** An output that ends by here is a subwoofer. If it sums several inputs, it may end higher. */
static const double highest_subwoofer_hz = 160;
static const double highest_shared_subwoofer_hz = 300;

/** An edge is where a Linkwitz-Riley crossover has its corner. */
static const double edge_db = -6.02;
static const FwRange searched_hz = {8, 20000};
static const double searched_points_per_octave = 12;

/** Filters between inputs and outputs are probed in the bass and above it. */
static const double probe_hz[] = {40, 63, 100, 500, 2000, 3500};
static const double bass_only_db = -40;
static const double helping_db = -20;

enum {
    BASS_PROBES = 3,
    /** In 5.1 and 7.1, the fourth channel. */
    USUAL_LFE = 3,
    LEAST_SURROUND_MAINS = 5,
};

/** Where the level passes `least_db`, between an inner point and its outer neighbour. */
static double edge_between(const FwCurve *level, size_t inner, size_t outer, double least_db)
{
    const double share =
        (level->value[inner] - least_db) / (level->value[inner] - level->value[outer]);
    return level->hz[inner] * pow(level->hz[outer] / level->hz[inner], share);
}

static void read_crossover(const FwProfile *laid, size_t n, FwSystemOutput *output)
{
    FW_SCRATCH(scratch);
    FwCurve level = fw_curve_new_octaves(
        searched_hz.low, fmin(searched_hz.high, 0.49 * laid->rate_hz), searched_points_per_octave);
    double complex *response = FW_TAKE(&scratch, double complex, level.count);
    fw_profile_response(laid, n, FW_CROSSOVER_STAGES, level.hz, level.count, response);
    output->trim_db = FW_SILENCE_DB;
    for (size_t i = 0; i < level.count; i++) {
        level.value[i] = fw_gain_to_db(cabs(response[i]));
        output->trim_db = fmax(output->trim_db, level.value[i]);
    }
    const double least_db = output->trim_db + edge_db;
    size_t first = 0;
    size_t last = level.count - 1;
    while (level.value[first] < least_db) {
        first++;
    }
    while (level.value[last] < least_db) {
        last--;
    }
    output->high_pass_hz = first > 0 ? edge_between(&level, first, first - 1, least_db) : 0;
    output->low_pass_hz =
        last + 1 < level.count ? edge_between(&level, last, last + 1, least_db) : 0;
    fw_curve_free(&level);

    for (size_t i = 0; i < laid->outputs[n].stage_count; i++) {
        const FwStage *stage = &laid->outputs[n].stages[i];
        if (stage->role == FW_ROLE_CROSSOVER && stage->kind == FW_STAGE_GAIN && stage->gain < 0) {
            output->inverted = !output->inverted;
        }
    }
}

/** The feed of an output that is reached through filters. Gives whether it gets only bass. */
static bool probe_feed(const FwProfile *laid, size_t n, FwSystemOutput *output)
{
    /* A woofer's own low-pass would hide which input is its own. */
    const FwRoles roles = output->low_pass_hz > 0 ? FW_CORRECTION_STAGES : FW_ALL_STAGES;
    double upper[FW_MAX_CHANNELS] = {0};
    double most_upper = 0;
    double most_bass = 0;
    for (size_t input = 0; input < laid->input_count; input++) {
        double complex response[FW_COUNT(probe_hz)];
        fw_profile_transfer(laid, input, n, roles, probe_hz, FW_COUNT(probe_hz), response);
        for (size_t i = 0; i < FW_COUNT(probe_hz); i++) {
            double *most = i < BASS_PROBES ? &most_bass : &upper[input];
            *most = fmax(*most, cabs(response[i]));
        }
        most_upper = fmax(most_upper, upper[input]);
    }
    const bool bass_only = most_upper < most_bass * fw_db_to_gain(bass_only_db);
    for (size_t input = 0; input < laid->input_count; input++) {
        output->feed[input] = bass_only ? fw_profile_feeds(laid, input, n)
                                        : upper[input] > most_upper * fw_db_to_gain(helping_db);
    }
    return bass_only;
}

/** Leaves every output that is no subwoofer a main, or unused. */
static void read_output(const FwProfile *laid, size_t n, const FwOutputLabel *label,
                        FwSystem *system)
{
    FwSystemOutput *output = &system->outputs[n];
    output->loudspeaker = n;
    memcpy(output->name, label->name, sizeof output->name);
    memcpy(output->feed, laid->outputs[n].mix, laid->input_count * sizeof(double));
    read_crossover(laid, n, output);

    const bool bass_only = fw_profile_has_path_to(laid, n) && probe_feed(laid, n, output);
    const size_t inputs = fw_set_count(fw_system_inputs_of(system, fw_set_of(n)));
    const double highest_hz = inputs > 1 ? highest_shared_subwoofer_hz : highest_subwoofer_hz;
    const bool ends_low = output->low_pass_hz > 0 && output->low_pass_hz <= 1.01 * highest_hz;
    output->kind = inputs == 0                               ? FW_OUTPUT_UNUSED
                   : !label->kind && (bass_only || ends_low) ? FW_OUTPUT_SUBWOOFER
                                                             : FW_OUTPUT_MAIN;
}

/** Of `outputs`, those that nobody has routed: each takes the input of its number, if any. */
static FwSet unrouted(const FwProfile *laid, FwSet outputs)
{
    FwSet found = 0;
    FW_EACH (n, outputs) {
        bool usual = !fw_profile_has_path_to(laid, n);
        for (size_t input = 0; input < laid->input_count; input++) {
            usual = usual && laid->outputs[n].mix[input] == (input == n);
        }
        found |= usual ? fw_set_of(n) : 0;
    }
    return found;
}

/** An input that is routed to subwoofers and to no main. */
static size_t find_lfe_input(const FwProfile *laid, const FwSystem *system, FwSet mains,
                             FwSet named)
{
    const size_t main_count = fw_set_count(mains);
    if (fw_set_has(named, USUAL_LFE) && main_count >= LEAST_SURROUND_MAINS &&
        system->input_count > main_count && unrouted(laid, mains) == mains) {
        return USUAL_LFE;
    }
    const FwSet routed =
        fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER) & ~unrouted(laid, named);
    const FwSet played = fw_system_inputs_of(system, mains);
    const bool mains_take_all =
        named && unrouted(laid, mains) == mains && system->input_count <= main_count;
    return played && !mains_take_all ? fw_set_first(fw_system_inputs_of(system, routed) & ~played)
                                     : FW_NONE;
}

/** Mains take the inputs in order, unless they are routed. Named subwoofers take every input. */
static void route_around_subwoofers(const FwProfile *laid, FwSystem *system, FwSet mains,
                                    FwSet named)
{
    const FwSet to_route = unrouted(laid, mains) == mains ? mains : 0;
    size_t next = 0;
    FW_EACH (n, to_route) {
        FwSystemOutput *output = &system->outputs[n];
        memset(output->feed, 0, sizeof output->feed);
        next += next == system->lfe_input;
        output->kind = next < system->input_count ? FW_OUTPUT_MAIN : FW_OUTPUT_UNUSED;
        if (next < system->input_count) {
            output->feed[next++] = 1;
        }
    }
    const FwSet main_inputs = fw_system_inputs_of(system, mains);
    const FwSet inputs = (main_inputs ? main_inputs : fw_set_of(0)) | fw_set_of(system->lfe_input);
    FW_EACH (n, named) {
        for (size_t input = 0; input < system->input_count; input++) {
            system->outputs[n].feed[input] =
                fw_set_has(inputs, input) / (double)fw_set_count(inputs);
        }
    }
}

static bool are_ways(const FwSystem *system, const FwOutputLabel *labels, size_t a, size_t b)
{
    const FwSystemOutput *one = &system->outputs[a];
    const FwSystemOutput *other = &system->outputs[b];
    if (labels[a].kind == FW_OUTPUT_MAIN || labels[b].kind == FW_OUTPUT_MAIN ||
        fw_system_inputs_of(system, fw_set_of(a)) != fw_system_inputs_of(system, fw_set_of(b))) {
        return false;
    }
    /* Two whole loudspeakers on one input may differ in their bass high-pass. */
    const bool divided = one->low_pass_hz > 0 || other->low_pass_hz > 0 ||
                         fmax(one->high_pass_hz, other->high_pass_hz) > highest_subwoofer_hz;
    return labels[a].kind == FW_OUTPUT_WAY || labels[b].kind == FW_OUTPUT_WAY ||
           (divided && !fw_bands_are_alike(one, other));
}

static void gather_ways(FwSystem *system, const FwOutputLabel *labels)
{
    const FwSet mains = fw_system_outputs_of_kind(system, FW_OUTPUT_MAIN);
    FW_EACH (a, mains) {
        FW_EACH (b, mains & (fw_set_of(a) - 1)) {
            const FwSet ways = are_ways(system, labels, a, b)
                                   ? fw_system_ways(system, a) | fw_system_ways(system, b)
                                   : 0;
            FW_EACH (n, ways) {
                system->outputs[n].kind = FW_OUTPUT_WAY;
                system->outputs[n].loudspeaker = fw_set_first(ways);
            }
        }
    }
}

static bool infer(const FwProfile *laid, const FwSystemOptions *said, FwSystem *system,
                  FwError *error)
{
    *system = (FwSystem){.input_count = laid->input_count, .output_count = laid->output_count};
    FwSet named;
    if (!fw_set_parse(said->subwoofers, laid->output_count, &named, error)) {
        return FW_FAIL_IN(error, "subwoofers");
    }
    if ((size_t)said->lfe > laid->input_count) {
        return FW_FAIL(error, FW_ERR_OPTION, "lfe: there is no input %d; the last is %zu",
                       said->lfe, laid->input_count);
    }
    FwOutputLabel labels[FW_MAX_CHANNELS];
    FwSet mains = 0;
    for (size_t n = 0; n < laid->output_count; n++) {
        labels[n] = fw_profile_label(laid, n);
        read_output(laid, n, &labels[n], system);
        if (labels[n].kind == FW_OUTPUT_SUBWOOFER || fw_set_has(named, n)) {
            named |= fw_set_of(n);
            system->outputs[n].kind = FW_OUTPUT_SUBWOOFER;
        }
        mains |= system->outputs[n].kind == FW_OUTPUT_SUBWOOFER ? 0 : fw_set_of(n);
    }
    system->joint = named || said->support == FW_ON;
    system->lfe_input =
        said->lfe ? (size_t)said->lfe - 1 : find_lfe_input(laid, system, mains, named);
    if (named) {
        route_around_subwoofers(laid, system, mains, named);
    }
    if (said->lfe && (fw_system_outputs_of(system, fw_set_of(system->lfe_input)) & mains)) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "lfe: input %d feeds a main loudspeaker; name the subwoofers, and route "
                       "the mains from other inputs",
                       said->lfe);
    }
    gather_ways(system, labels);
    return fw_pair_outputs(system, said->pairs, labels, error);
}

bool fw_system_of(const FwProfile *laid, const FwDesignOptions *options, FwSystem *system,
                  FwError *error)
{
    const FwSystemOptions said = options ? options->system : fw_notes_read_system(laid);
    return infer(laid, &said, system, error);
}

bool fw_system_check(const FwLayout *layout, const FwDesignOptions *options, size_t input_count,
                     size_t output_count, FwError *error)
{
    FwProfile *labelled = fw_profile_new(FW_USUAL_RATE_HZ, input_count, output_count, error);
    bool ok = labelled != NULL;
    for (size_t n = 0; ok && n < output_count; n++) {
        ok = fw_profile_put_label(labelled, n, fw_layout_label(layout, n), error);
    }
    /* Whether a main plays the LFE input depends on the routing, which a profile may bring. */
    FwSystemOptions said = options->system;
    said.lfe = (size_t)said.lfe > input_count ? said.lfe : 0;
    FW_SCRATCH(scratch);
    ok = ok && infer(labelled, &said, FW_TAKE(&scratch, FwSystem, 1), error);
    fw_profile_free(labelled);
    return ok;
}
