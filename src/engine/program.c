#include "engine/program.h"

#include "engine/profile/bypass.h"
#include "engine/profile/route.h"
#include "engine/realtime.h"

#include <stdlib.h>

enum {
    /** Over all signals: so few that a bypass chain can be given them within one callback. */
    WAKING_SAMPLES = 16384,
    MOST_WAKING_CALLBACKS = 16,
    /** A gain and a delay on so many samples take a few hundredths of a frame's time. */
    COPIES_PER_PERIOD_FRAME = 1024,
    /** The shortest history holds this. */
    MOST_WAKING_FRAMES = 65536,
    /** No filter this short uses a worker, which could not keep up with waking. */
    MOST_FILTER_WAKING_FRAMES = 16384,
    /** Whole blocks of any convolver's head, which then stay in step with the callbacks. */
    WAKING_UNIT_FRAMES = 1024,
};

bool fw_spare_buffers_init(FwSpareBuffers *spare, size_t channels)
{
    spare->samples = fw_realtime_allocate(channels, FW_BLOCK_FRAMES * sizeof(float));
    for (size_t n = 0; spare->samples && n < channels; n++) {
        spare->channels[n] = spare->samples + n * FW_BLOCK_FRAMES;
    }
    return spare->samples != NULL;
}

/**
 * Gains and delays wake at once. The crossovers that stand in for a matrix's bass management
 * may take a few callbacks, since running them unheard would cost more than that matrix does.
 */
static void plan_waking(FwProgram *program, const FwProfile *plain, bool matrix,
                        size_t period_frames)
{
    const size_t memory_frames = fw_chain_memory_frames(program->bypass);
    bool filters = false;
    for (size_t n = 0; n < plain->output_count; n++) {
        filters |= fw_routes_memory_frames(plain, n, FW_CROSSOVER_STAGES) > 0;
    }
    const size_t signals = fw_max_size(plain->output_count, plain->path_count);
    if (!filters) {
        const size_t samples = fw_max_size(WAKING_SAMPLES, COPIES_PER_PERIOD_FRAME * period_frames);
        program->waking_frames = program->waking_step = memory_frames;
        program->may_rest = memory_frames <= fw_min_size(samples / signals, MOST_WAKING_FRAMES);
        return;
    }
    program->waking_step = WAKING_SAMPLES / signals;
    program->waking_frames = (memory_frames / WAKING_UNIT_FRAMES + 1) * WAKING_UNIT_FRAMES;
    program->may_rest = matrix && program->waking_frames <= MOST_FILTER_WAKING_FRAMES &&
                        program->waking_frames <= MOST_WAKING_CALLBACKS * program->waking_step;
}

static bool start_bypass(FwProgram *program, const FwProfile *profile,
                         const FwChainOptions *options, FwError *error)
{
    FwProfile *plain = fw_profile_bypassed(profile, error);
    const FwChainOptions unmetered = {.convolver = options->convolver};
    program->bypass = plain ? fw_chain_new(plain, &unmetered, error) : NULL;
    if (program->bypass) {
        program->memory_frames = fw_max_size(fw_chain_memory_frames(program->full),
                                             fw_chain_memory_frames(program->bypass));
        plan_waking(program, plain, fw_profile_is_matrix(profile),
                    options->convolver.period_frames);
    }
    fw_profile_free(plain);
    return program->bypass != NULL;
}

FwProgram *fw_program_new(const FwProfile *profile, const FwChainOptions *options, FwError *error)
{
    FwProgram *program = calloc(1, sizeof *program);
    if (!program) {
        return FW_NO_MEMORY(error);
    }
    program->output_count = profile->output_count;
    program->full = fw_chain_new(profile, options, error);
    if (!program->full || !start_bypass(program, profile, options, error)) {
        fw_program_free(program);
        return NULL;
    }
    return program;
}

void fw_program_free(FwProgram *program)
{
    if (program) {
        fw_chain_free(program->full);
        fw_chain_free(program->bypass);
        free(program);
    }
}

/** The crossover that bypass gives a matrix may ring for longer than the matrix does. */
static size_t memory_frames(const FwProgram *program)
{
    return fw_max_size(fw_chain_memory_frames(program->full),
                       fw_chain_memory_frames(program->bypass));
}

bool fw_program_is_warm(const FwProgram *program)
{
    return program->fed_to - program->fed_from >= memory_frames(program);
}

void fw_program_feed(FwProgram *program, const FwInputHistory *history, uint64_t end,
                     const FwSpareBuffers *spare)
{
    while (program->fed_to < end) {
        const float *inputs[FW_MAX_CHANNELS];
        const size_t frames = fw_input_history_view(history, program->fed_to,
                                                    (size_t)(end - program->fed_to), inputs);
        fw_chain_run(program->full, inputs, spare->channels, frames);
        fw_chain_run(program->bypass, inputs, spare->channels, frames);
        program->fed_to += frames;
    }
    program->bypass_fed_to = program->fed_to;
}

bool fw_program_prime(FwProgram *program, FwInputHistory *history, size_t period_frames,
                      FwError *error)
{
    FwSpareBuffers spare;
    if (!fw_spare_buffers_init(&spare, program->output_count)) {
        return FW_FAIL_MEMORY(error);
    }
    program->fed_from = fw_input_history_hold(history, memory_frames(program), period_frames);
    program->fed_to = program->fed_from;
    program->bypass_fed_to = program->fed_from;

    /* Each lap covers what arrived during the one before. If that does not shrink, it never will.
     */
    uint64_t last_lap = UINT64_MAX;
    for (uint64_t end = fw_input_history_end(history);
         end > program->fed_to && end - program->fed_to < last_lap;
         end = fw_input_history_end(history)) {
        last_lap = end - program->fed_to;
        while (program->fed_to < end && fw_input_history_is_unbroken(history, program->fed_from)) {
            const uint64_t block_end = program->fed_to + FW_BLOCK_FRAMES;
            fw_program_feed(program, history, block_end < end ? block_end : end, &spare);
            fw_input_history_release(history, program->fed_to);
        }
    }
    fw_input_history_release(history, UINT64_MAX);
    free(spare.samples);
    return true;
}

void fw_program_restart(FwProgram *program, uint64_t position)
{
    if (program->fed_to > program->fed_from) {
        fw_chain_reset(program->full);
        fw_chain_reset(program->bypass);
    }
    program->fed_from = position;
    program->fed_to = position;
    program->bypass_fed_to = position;
}

void fw_program_go_live(FwProgram *program)
{
    fw_chain_go_live(program->full);
    fw_chain_go_live(program->bypass);
}

bool fw_program_wake(FwProgram *program, const FwInputHistory *history, const FwSpareBuffers *spare,
                     size_t frames)
{
    if (!program || program->bypass_fed_to == program->fed_to) {
        return true;
    }
    const size_t known = (size_t)(program->fed_to - fw_input_history_start(history));
    const uint64_t start = program->fed_to - fw_min_size(program->waking_frames, known);
    if (program->bypass_fed_to < start) {
        fw_chain_reset(program->bypass);
        program->bypass_fed_to = start;
    }
    /* The present moves on by `frames` in each callback. */
    const size_t most = frames + fw_max_size(program->waking_step, frames);
    for (size_t left = fw_min_size((size_t)(program->fed_to - program->bypass_fed_to), most);
         left > 0;) {
        const float *inputs[FW_MAX_CHANNELS];
        const size_t piece = fw_input_history_view(history, program->bypass_fed_to, left, inputs);
        fw_chain_run(program->bypass, inputs, spare->channels, piece);
        program->bypass_fed_to += piece;
        left -= piece;
    }
    return program->bypass_fed_to == program->fed_to;
}

void fw_program_skip(FwProgram *program, size_t frames)
{
    program->bypass_fed_to += program->bypass_fed_to == program->fed_to ? frames : 0;
    program->fed_to += frames;
}

void fw_program_run(FwProgram *program, const FwRamp *bypass, const float *const *inputs,
                    float *const *outputs, const FwSpareBuffers *spare, size_t frames)
{
    program->fed_to += frames;
    const bool moving = bypass->frames_left > 0;
    const bool bypassed = !moving && bypass->target == 1;
    fw_chain_run(program->full, inputs, bypassed ? spare->channels : outputs, frames);
    if (moving || bypassed || !program->may_rest) {
        fw_chain_run(program->bypass, inputs, bypassed ? outputs : spare->channels, frames);
        program->bypass_fed_to = program->fed_to;
    }
    for (size_t n = 0; moving && n < program->output_count; n++) {
        fw_ramp_crossfade(bypass, spare->channels[n], outputs[n], frames);
    }
}
