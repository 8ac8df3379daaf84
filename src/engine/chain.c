/*
 * Building a chain lays each output's stages out in a lane, and then takes steps off the heads of
 * the lanes. A step is one runner, for one output or for all whose next stage is of a joint kind.
 */
#include "engine/chain.h"

#include "engine/realtime.h"
#include "engine/samples.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>
#include <string.h>

/** While a block runs, each signal is an index into one table of buffers. */
enum {
    FIRST_INPUT = 0,
    FIRST_MIX = FW_MAX_CHANNELS,
    FIRST_OUTPUT = 2 * FW_MAX_CHANNELS,
    SIGNAL_COUNT = 3 * FW_MAX_CHANNELS,
};

typedef struct Mix {
    float gains[FW_MAX_CHANNELS];
    float samples[FW_BLOCK_FRAMES];
} Mix;

typedef struct Step {
    const FwStageType *type;
    void *runner;
    size_t count;
    unsigned char signals[FW_MAX_CHANNELS];
    unsigned char outputs[FW_MAX_CHANNELS];
} Step;

struct FwChain {
    size_t input_count;
    size_t output_count;
    size_t memory_frames;
    Mix *mixes[FW_MAX_CHANNELS];
    size_t mix_count;
    Step *steps;
    size_t step_count;
    FwOutputLink spare_link;
};

typedef struct Lane {
    size_t signal; /**< What the next stage reads. */
    size_t next;
    size_t count;
    FwStage stages[FW_MAX_STAGES + 1];
    double later_gains[FW_MAX_STAGES + 1];
} Lane;

/** Outputs with the same mix get the same signal. */
static bool find_mix(FwChain *chain, const FwOutput *output, size_t *signal, FwError *error)
{
    float gains[FW_MAX_CHANNELS] = {0};
    for (size_t input = 0; input < chain->input_count; input++) {
        gains[input] = (float)output->mix[input];
    }
    for (size_t i = 0; i < chain->mix_count; i++) {
        size_t same = 0;
        while (same < chain->input_count && chain->mixes[i]->gains[same] == gains[same]) {
            same++;
        }
        if (same == chain->input_count) {
            *signal = FIRST_MIX + i;
            return true;
        }
    }
    Mix *mix = FW_REALTIME_NEW(Mix, 1);
    if (!mix) {
        return FW_FAIL_MEMORY(error);
    }
    memcpy(mix->gains, gains, sizeof gains);
    *signal = FIRST_MIX + chain->mix_count;
    chain->mixes[chain->mix_count++] = mix;
    return true;
}

/**
 * Moves a linear stage ahead of its linear neighbours of later kinds. FIR filters thus come first,
 * where they can share their input's transform, and gains come together, where they merge.
 */
static void lay_stage(Lane *lane, FwStage stage, double later_gain)
{
    size_t place = lane->count;
    while (place > 0 && fw_stage_type(&stage)->linear &&
           fw_stage_type(&lane->stages[place - 1])->linear &&
           lane->stages[place - 1].kind > stage.kind) {
        place--;
    }
    if (place > 0 && stage.kind == FW_STAGE_GAIN && lane->stages[place - 1].kind == FW_STAGE_GAIN) {
        lane->stages[place - 1].gain *= stage.gain;
        return;
    }
    memmove(&lane->stages[place + 1], &lane->stages[place], (lane->count - place) * sizeof stage);
    lane->stages[place] = stage;
    lane->later_gains[place] = later_gain; /* Only nonlinear stages read it, and they never move. */
    lane->count++;
}

static double gain_after(const FwOutput *output, size_t index)
{
    double gain = 1;
    for (size_t i = index + 1; i < output->stage_count; i++) {
        const FwStage *stage = &output->stages[i];
        gain *= stage->kind == FW_STAGE_GAIN && stage->role != FW_ROLE_CROSSOVER ? stage->gain : 1;
    }
    return gain;
}

static bool lay_lane(FwChain *chain, const FwOutput *output, Lane *lane, FwError *error)
{
    size_t used_inputs = 0;
    for (size_t input = 0; input < chain->input_count; input++) {
        if (output->mix[input] != 0) {
            lane->signal = FIRST_INPUT + input;
            used_inputs++;
        }
    }
    const double gain = used_inputs > 1 ? 1 : output->mix[lane->signal];
    /* A lane needs at least one stage, to bring the signal to the output. */
    if (gain != 1 || output->stage_count == 0) {
        lay_stage(lane, fw_stage_gain(gain), 1);
    }
    for (size_t i = 0; used_inputs > 0 && i < output->stage_count; i++) {
        lay_stage(lane, output->stages[i], gain_after(output, i));
    }
    return used_inputs <= 1 || find_mix(chain, output, &lane->signal, error);
}

/** The earliest kind, so that level-dependent stages wait until every lane has come to its own. */
static FwStageKind next_kind(const FwChain *chain, const Lane *lanes)
{
    FwStageKind kind = FW_STAGE_KIND_COUNT;
    for (const Lane *lane = lanes; lane < lanes + chain->output_count; lane++) {
        if (lane->next < lane->count && lane->stages[lane->next].kind < kind) {
            kind = lane->stages[lane->next].kind;
        }
    }
    return kind;
}

static bool add_step(FwChain *chain, Lane *lanes, FwStageKind kind, double rate_hz,
                     const FwChainOptions *options, FwError *error)
{
    Step *step = &chain->steps[chain->step_count];
    step->type = fw_stage_types[kind];
    FwStageMember members[FW_MAX_CHANNELS];
    for (size_t n = 0; n < chain->output_count && (step->count == 0 || step->type->joint); n++) {
        Lane *lane = &lanes[n];
        if (lane->next == lane->count || lane->stages[lane->next].kind != kind) {
            continue;
        }
        step->signals[step->count] = (unsigned char)lane->signal;
        step->outputs[step->count] = (unsigned char)n;
        size_t source = 0;
        while (step->signals[source] != lane->signal) {
            source++;
        }
        members[step->count++] =
            (FwStageMember){.stage = &lane->stages[lane->next],
                            .source = source,
                            .later_gain = lane->later_gains[lane->next],
                            .link = options->links ? &options->links[n] : &chain->spare_link};
        lane->signal = FIRST_OUTPUT + n;
        lane->next++;
    }
    const FwStageGroup group = {members, step->count, rate_hz, &options->convolver};
    step->runner = step->type->start(&group, error);
    chain->step_count += step->runner != NULL;
    return step->runner != NULL;
}

static bool build(FwChain *chain, Lane *lanes, const FwProfile *profile,
                  const FwChainOptions *options, FwError *error)
{
    chain->input_count = profile->input_count;
    chain->output_count = profile->output_count;
    atomic_init(&chain->spare_link.gain, 1);

    size_t most_steps = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        if (!lay_lane(chain, &profile->outputs[n], &lanes[n], error)) {
            return false;
        }
        most_steps += lanes[n].count;
        chain->memory_frames = fw_max_size(
            chain->memory_frames,
            fw_output_memory_frames(&profile->outputs[n], FW_ALL_STAGES, profile->rate_hz));
    }
    chain->steps = FW_REALTIME_NEW(Step, most_steps);
    if (!chain->steps) {
        return FW_FAIL_MEMORY(error);
    }
    for (FwStageKind kind; (kind = next_kind(chain, lanes)) != FW_STAGE_KIND_COUNT;) {
        if (!add_step(chain, lanes, kind, profile->rate_hz, options, error)) {
            return false;
        }
    }
    return true;
}

FwChain *fw_chain_new(const FwProfile *profile, const FwChainOptions *options, FwError *error)
{
    static const FwChainOptions offline = {0};
    FwChain *chain = calloc(1, sizeof *chain);
    Lane *lanes = calloc(profile->output_count, sizeof *lanes);
    const bool whole = chain && lanes
                           ? fw_profile_check(profile, error) &&
                                 build(chain, lanes, profile, options ? options : &offline, error)
                           : FW_FAIL_MEMORY(error);
    free(lanes);
    if (!whole) {
        fw_chain_free(chain);
        return NULL;
    }
    return chain;
}

void fw_chain_free(FwChain *chain)
{
    if (!chain) {
        return;
    }
    for (size_t i = 0; i < chain->step_count; i++) {
        chain->steps[i].type->stop(chain->steps[i].runner);
    }
    for (size_t i = 0; i < chain->mix_count; i++) {
        free(chain->mixes[i]);
    }
    free(chain->steps);
    free(chain);
}

size_t fw_chain_memory_frames(const FwChain *chain)
{
    return chain->memory_frames;
}

void fw_chain_go_live(FwChain *chain)
{
    for (const Step *step = chain->steps; step < chain->steps + chain->step_count; step++) {
        if (step->type->go_live) {
            step->type->go_live(step->runner);
        }
    }
}

void fw_chain_reset(FwChain *chain)
{
    for (const Step *step = chain->steps; step < chain->steps + chain->step_count; step++) {
        if (step->type->reset) {
            step->type->reset(step->runner);
        }
    }
}

static void run_mix(Mix *mix, const float *const *inputs, size_t input_count, size_t frames)
{
    memset(mix->samples, 0, frames * sizeof *mix->samples);
    for (size_t input = 0; input < input_count; input++) {
        if (mix->gains[input] != 0) {
            fw_samples_add_scaled(inputs[input], mix->samples, frames, mix->gains[input]);
        }
    }
}

static void run_block(FwChain *chain, const float *const *inputs, float *const *outputs,
                      size_t start, size_t frames)
{
    const float *signals[SIGNAL_COUNT];
    for (size_t input = 0; input < chain->input_count; input++) {
        signals[FIRST_INPUT + input] = inputs[input] + start;
    }
    for (size_t i = 0; i < chain->mix_count; i++) {
        run_mix(chain->mixes[i], &signals[FIRST_INPUT], chain->input_count, frames);
        signals[FIRST_MIX + i] = chain->mixes[i]->samples;
    }
    for (size_t n = 0; n < chain->output_count; n++) {
        signals[FIRST_OUTPUT + n] = outputs[n] + start;
    }
    for (const Step *step = chain->steps; step < chain->steps + chain->step_count; step++) {
        const float *from[FW_MAX_CHANNELS];
        float *to[FW_MAX_CHANNELS];
        for (size_t member = 0; member < step->count; member++) {
            from[member] = signals[step->signals[member]];
            to[member] = outputs[step->outputs[member]] + start;
        }
        step->type->run(step->runner, from, to, frames);
    }
}

void fw_chain_run(FwChain *chain, const float *const *inputs, float *const *outputs, size_t frames)
{
    FW_FLUSH_DENORMALS();
    for (size_t done = 0; done < frames; done += FW_BLOCK_FRAMES) {
        run_block(chain, inputs, outputs, done, fw_min_size(frames - done, FW_BLOCK_FRAMES));
    }
}
