/*
 * A chain is built in the order in which it runs: the inputs' stages, the paths, the sums, and the
 * outputs' stages. A path's longest FIR filter is held back to be its last stage. All of those then
 * run in one convolver, which transforms each signal once and sums in the spectrum.
 */
#include "engine/chain.h"

#include "engine/branch.h"
#include "engine/profile/route.h"
#include "engine/realtime.h"

#include <stdlib.h>

struct FwChain {
    FwGraph *graph;
    size_t memory_frames;
    FwOutputLink spare_link;
};

/** How a path joins its output's sum: through a FIR filter, or else times a gain. */
typedef struct Ending {
    FwBranchStage filter; /**< It has no taps if there is none. */
    float *own_taps;      /**< Where a gain or a delay has been put into them. */
    double gain;
} Ending;

typedef struct Builder {
    const FwProfile *profile;
    FwGathering gathering;
    FwBranchStage *room;
    FwBranch *inputs; /**< One allocation, with a branch for each place. */
    FwBranch *paths;
    FwBranch *outputs;
    Ending *endings;
    FwTerm *terms;
} Builder;

static bool open_builder(Builder *builder, FwOutputLink *links, FwOutputLink *spare_link)
{
    const FwProfile *profile = builder->profile;
    const size_t places = fw_profile_place_count(profile);
    size_t stage_count = places + 1;
    for (size_t i = 0; i < places; i++) {
        stage_count += fw_profile_series(profile, fw_profile_place(profile, i))->stage_count;
    }
    builder->room = calloc(stage_count, sizeof *builder->room);
    builder->inputs = calloc(places + 1, sizeof *builder->inputs);
    builder->endings = calloc(places + 1, sizeof *builder->endings);
    builder->terms = calloc(places + 1, sizeof *builder->terms);
    builder->gathering.members = calloc(places + 1, sizeof *builder->gathering.members);
    builder->gathering.wires = calloc(places + 1, sizeof *builder->gathering.wires);
    if (!builder->room || !builder->inputs || !builder->endings || !builder->terms ||
        !builder->gathering.members || !builder->gathering.wires) {
        return false;
    }
    builder->paths = builder->inputs + profile->input_count;
    builder->outputs = builder->paths + profile->path_count;
    FwBranchStage *room = builder->room;
    for (size_t i = 0; i < places; i++) {
        const FwPlace place = fw_profile_place(profile, i);
        FwOutputLink *link = links && place.kind == FW_ON_OUTPUT ? &links[place.index] : spare_link;
        builder->inputs[i] = (FwBranch){.link = link, .next = room, .end = room};
        room += fw_profile_series(profile, place)->stage_count + 1;
    }
    return true;
}

static void close_builder(const Builder *builder)
{
    for (size_t i = 0; builder->endings && i < builder->profile->path_count; i++) {
        free(builder->endings[i].own_taps);
    }
    free(builder->room);
    free(builder->inputs);
    free(builder->endings);
    free(builder->terms);
    free(builder->gathering.members);
    free(builder->gathering.wires);
}

/** Each branch that has stages runs them in a signal of its own. */
static bool finish_apart(Builder *builder, FwBranch *branches, size_t count, FwError *error)
{
    for (FwBranch *branch = branches; branch < branches + count; branch++) {
        if (branch->next < branch->end &&
            !fw_graph_add_signal(builder->gathering.graph, &branch->target, error)) {
            return false;
        }
    }
    return fw_branches_finish(branches, count, &builder->gathering, error);
}

static bool add_inputs(Builder *builder, FwError *error)
{
    const FwProfile *profile = builder->profile;
    for (size_t input = 0; input < profile->input_count; input++) {
        bool used = false;
        for (size_t n = 0; !used && n < profile->output_count; n++) {
            used = fw_profile_feeds(profile, input, n);
        }
        builder->inputs[input].signal = input;
        if (used) {
            fw_branch_lay(&builder->inputs[input], 1, &profile->inputs[input]);
        }
    }
    return finish_apart(builder, builder->inputs, profile->input_count, error);
}

/** A delay of up to the filter's own length is cheaper as taps, and keeps its input shared. */
static bool fold_into_taps(FwBranch *branch, Ending *ending, double rate_hz, FwError *error)
{
    FwFir *fir = &ending->filter.stage.fir;
    size_t delay = 0;
    while (fw_branch_ends_with(branch, FW_STAGE_DELAY)) {
        const size_t more = fw_seconds_to_frames(branch->end[-1].stage.delay_seconds, rate_hz);
        if (delay + more > fw_min_size(fw_max_size(fir->count, FW_BLOCK_FRAMES), FW_MAX_TAPS)) {
            break;
        }
        delay += more;
        branch->end--;
    }
    if (delay == 0 && ending->gain == 1) {
        return true;
    }
    ending->own_taps = calloc(delay + fir->count, sizeof *ending->own_taps);
    if (!ending->own_taps) {
        return FW_FAIL_MEMORY(error);
    }
    for (size_t n = 0; n < fir->count; n++) {
        ending->own_taps[delay + n] = (float)(ending->gain * fir->taps[n]);
    }
    *fir = (FwFir){ending->own_taps, delay + fir->count};
    return true;
}

/** A path is all linear, so it has been laid with its FIR filters first and its one gain last. */
static bool take_ending(FwBranch *branch, Ending *ending, double rate_hz, FwError *error)
{
    ending->gain = fw_branch_ends_with(branch, FW_STAGE_GAIN) ? (--branch->end)->stage.gain : 1;
    if (!fw_branch_starts_with(branch, FW_STAGE_FIR)) {
        return true;
    }
    FwBranchStage *longest = branch->next;
    for (FwBranchStage *each = longest; each < branch->end && each->stage.kind == FW_STAGE_FIR;
         each++) {
        longest = each->stage.fir.count > longest->stage.fir.count ? each : longest;
    }
    ending->filter = *longest;
    *longest = *branch->next++;
    return fold_into_taps(branch, ending, rate_hz, error);
}

static bool add_paths(Builder *builder, FwError *error)
{
    const FwProfile *profile = builder->profile;
    for (size_t i = 0; i < profile->path_count; i++) {
        FwBranch *branch = &builder->paths[i];
        branch->signal = builder->inputs[profile->paths[i].input].signal;
        fw_branch_lay(branch, 1, &profile->paths[i].series);
        if (!take_ending(branch, &builder->endings[i], profile->rate_hz, error)) {
            return false;
        }
    }
    return finish_apart(builder, builder->paths, profile->path_count, error);
}

static size_t list_mix(const Builder *builder, size_t output, FwTerm *terms)
{
    size_t count = 0;
    for (size_t input = 0; input < builder->profile->input_count; input++) {
        const double factor = builder->profile->outputs[output].mix[input];
        if (factor != 0) {
            terms[count++] = (FwTerm){builder->inputs[input].signal, (float)factor};
        }
    }
    return count;
}

static bool have_same_mix(const FwProfile *profile, size_t one, size_t other)
{
    size_t same = 0;
    while (same < profile->input_count &&
           profile->outputs[one].mix[same] == profile->outputs[other].mix[same]) {
        same++;
    }
    return same == profile->input_count && !fw_profile_has_path_to(profile, other);
}

/** For an output that no path leads to. Those with the same mix read the same signal. */
static bool lay_mixed_output(Builder *builder, size_t output, FwError *error)
{
    const FwOutput *own = &builder->profile->outputs[output];
    FwBranch *branch = &builder->outputs[output];
    FwGraph *graph = builder->gathering.graph;
    const size_t count = list_mix(builder, output, builder->terms);
    if (count == 0) {
        return fw_graph_add_sum(graph, &(FwTerm){0}, 1, branch->target, error);
    }
    if (own->stage_count == 0) {
        return fw_graph_add_sum(graph, builder->terms, count, branch->target, error);
    }
    if (count == 1) {
        size_t input = 0;
        while (own->mix[input] == 0) {
            input++;
        }
        branch->signal = builder->inputs[input].signal;
        fw_branch_lay(branch, own->mix[input], &own->series);
        return true;
    }
    fw_branch_lay(branch, 1, &own->series);
    for (size_t n = 0; n < output; n++) {
        if (builder->profile->outputs[n].stage_count > 0 &&
            have_same_mix(builder->profile, output, n)) {
            branch->signal = builder->outputs[n].signal;
            return true;
        }
    }
    return fw_graph_add_signal(graph, &branch->signal, error) &&
           fw_graph_add_sum(graph, builder->terms, count, branch->signal, error);
}

/** The first FIR filter of an output with no paths may read the same signals, so it joins in. */
static bool add_convolver(Builder *builder, FwError *error)
{
    const FwProfile *profile = builder->profile;
    for (size_t i = 0; i < profile->path_count; i++) {
        const FwWire wire = {builder->paths[i].signal, fw_output_signal(profile->paths[i].output)};
        if (builder->endings[i].filter.stage.fir.count > 0) {
            fw_gathering_add(&builder->gathering, &builder->endings[i].filter, wire,
                             builder->paths[i].link);
        }
    }
    for (size_t n = 0; n < profile->output_count; n++) {
        if (fw_branch_starts_with(&builder->outputs[n], FW_STAGE_FIR)) {
            fw_gathering_take_next(&builder->gathering, &builder->outputs[n]);
        }
    }
    return fw_gathering_close(&builder->gathering, error);
}

/** Adds the mix and the other paths to what the convolver has left in the output. */
static bool lay_summed_output(Builder *builder, size_t output, FwError *error)
{
    const FwProfile *profile = builder->profile;
    FwBranch *branch = &builder->outputs[output];
    FwTerm *terms = builder->terms + 1;
    size_t count = list_mix(builder, output, terms);
    bool convolved = false;
    for (size_t i = 0; i < profile->path_count; i++) {
        const Ending *ending = &builder->endings[i];
        if (profile->paths[i].output == output && ending->filter.stage.fir.count == 0) {
            terms[count++] = (FwTerm){builder->paths[i].signal, (float)ending->gain};
        }
        convolved |= profile->paths[i].output == output && ending->filter.stage.fir.count > 0;
    }
    terms[-1] = (FwTerm){branch->target, 1};
    branch->signal = branch->target;
    fw_branch_lay(branch, 1, &profile->outputs[output].series);
    return count == 0 || fw_graph_add_sum(builder->gathering.graph, terms - convolved,
                                          count + convolved, branch->target, error);
}

static bool build(Builder *builder, FwError *error)
{
    const FwProfile *profile = builder->profile;
    bool whole = add_inputs(builder, error) && add_paths(builder, error);
    for (size_t n = 0; whole && n < profile->output_count; n++) {
        builder->outputs[n].target = fw_output_signal(n);
        whole = fw_profile_has_path_to(profile, n) || lay_mixed_output(builder, n, error);
    }
    whole = whole && add_convolver(builder, error);
    for (size_t n = 0; whole && n < profile->output_count; n++) {
        whole = !fw_profile_has_path_to(profile, n) || lay_summed_output(builder, n, error);
    }
    return whole &&
           fw_branches_finish(builder->outputs, profile->output_count, &builder->gathering, error);
}

FwChain *fw_chain_new(const FwProfile *profile, const FwChainOptions *options, FwError *error)
{
    static const FwChainOptions offline = {0};
    options = options ? options : &offline;
    FwChain *chain = calloc(1, sizeof *chain);
    if (!chain) {
        return FW_NO_MEMORY(error);
    }
    atomic_init(&chain->spare_link.gain, 1);
    for (size_t n = 0; n < profile->output_count; n++) {
        chain->memory_frames =
            fw_max_size(chain->memory_frames, fw_routes_memory_frames(profile, n, FW_ALL_STAGES));
    }
    chain->graph = fw_graph_new(profile->input_count, profile->output_count, error);
    Builder builder = {.profile = profile,
                       .gathering = {.graph = chain->graph,
                                     .rate_hz = profile->rate_hz,
                                     .convolver = &options->convolver}};
    const bool whole =
        chain->graph && fw_profile_check(profile, error) &&
        (open_builder(&builder, options->links, &chain->spare_link) || FW_FAIL_MEMORY(error)) &&
        build(&builder, error);
    close_builder(&builder);
    if (!whole) {
        fw_chain_free(chain);
        return NULL;
    }
    return chain;
}

void fw_chain_free(FwChain *chain)
{
    if (chain) {
        fw_graph_free(chain->graph);
        free(chain);
    }
}

size_t fw_chain_memory_frames(const FwChain *chain)
{
    return chain->memory_frames;
}

void fw_chain_go_live(FwChain *chain)
{
    fw_graph_go_live(chain->graph);
}

void fw_chain_reset(FwChain *chain)
{
    fw_graph_reset(chain->graph);
}

void fw_chain_run(FwChain *chain, const float *const *inputs, float *const *outputs, size_t frames)
{
    FW_FLUSH_DENORMALS();
    for (size_t done = 0; done < frames; done += FW_BLOCK_FRAMES) {
        fw_graph_run(chain->graph, inputs, outputs, done,
                     fw_min_size(frames - done, FW_BLOCK_FRAMES));
    }
}
