#include "engine/switcher.h"

#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

struct FwSwitcher {
    const FwInputHistory *history;
    size_t output_count;
    size_t fade_frames;

    _Atomic(FwProgram *) offered;
    _Atomic(FwProgram *) retired; /**< A list. */
    _Atomic uint64_t offered_serial;
    _Atomic uint64_t settled_serial;

    /* The audio thread's own. A NULL program is silence. */
    FwProgram *incoming;
    FwProgram *current;
    FwProgram *outgoing;
    FwRamp outgoing_share;
    FwRamp bypass_share;
    uint64_t silence_end;
    FwSpareBuffers faded;
    FwSpareBuffers unheard;
};

FwSwitcher *fw_switcher_new(const FwInputHistory *history, size_t output_count, size_t fade_frames)
{
    FwSwitcher *switcher = FW_REALTIME_NEW(FwSwitcher, 1);
    if (!switcher || !fw_spare_buffers_init(&switcher->faded, output_count) ||
        !fw_spare_buffers_init(&switcher->unheard, output_count)) {
        fw_switcher_free(switcher);
        return NULL;
    }
    switcher->history = history;
    switcher->output_count = output_count;
    switcher->fade_frames = fade_frames;
    return switcher;
}

void fw_switcher_free(FwSwitcher *switcher)
{
    if (!switcher) {
        return;
    }
    fw_switcher_collect(switcher);
    fw_program_free(atomic_load(&switcher->offered));
    fw_program_free(switcher->incoming);
    fw_program_free(switcher->current);
    fw_program_free(switcher->outgoing);
    free(switcher->faded.samples);
    free(switcher->unheard.samples);
    free(switcher);
}

void fw_switcher_offer(FwSwitcher *switcher, FwProgram *program)
{
    program->serial = atomic_fetch_add(&switcher->offered_serial, 1) + 1;
    fw_program_free(atomic_exchange(&switcher->offered, program));
}

void fw_switcher_collect(FwSwitcher *switcher)
{
    for (FwProgram *program = atomic_exchange(&switcher->retired, NULL); program;) {
        FwProgram *next = program->next_retired;
        fw_program_free(program);
        program = next;
    }
}

bool fw_switcher_is_settled(const FwSwitcher *switcher)
{
    return atomic_load(&switcher->settled_serial) == atomic_load(&switcher->offered_serial);
}

/** Empties the place. No other thread adds to the list, so it is safe to take and put back. */
static void retire(FwSwitcher *switcher, FwProgram **place)
{
    if (*place) {
        (*place)->next_retired = atomic_exchange(&switcher->retired, NULL);
        atomic_store(&switcher->retired, *place);
        *place = NULL;
    }
}

void fw_switcher_reset(FwSwitcher *switcher)
{
    switcher->silence_end = fw_input_history_end(switcher->history);
    switcher->outgoing_share = (FwRamp){0};
    if (switcher->current) {
        fw_program_restart(switcher->current, switcher->silence_end);
    }
}

/** Gains one block on the input in each, which keeps the extra work of any one callback small. */
static void catch_up(FwSwitcher *switcher, uint64_t now, size_t frames)
{
    FwProgram *program = switcher->incoming;
    if (!fw_input_history_is_unbroken(switcher->history, program->fed_from) ||
        program->fed_to < fw_input_history_start(switcher->history)) {
        fw_program_restart(program, now);
    }
    const uint64_t reach = program->fed_to + 2 * frames;
    fw_program_feed(program, switcher->history, reach < now ? reach : now, &switcher->unheard);
    if (program->fed_to == now) {
        fw_program_go_live(program);
    }
}

static void take_over(FwSwitcher *switcher, uint64_t now, size_t frames, size_t fade_frames)
{
    if (atomic_load_explicit(&switcher->offered, memory_order_relaxed)) {
        retire(switcher, &switcher->incoming);
        switcher->incoming = atomic_exchange(&switcher->offered, NULL);
    }
    const FwProgram *program = switcher->incoming;
    if (!program) {
        return;
    }
    catch_up(switcher, now, frames);
    const bool warm = fw_program_is_warm(program) || program->fed_from == switcher->silence_end;
    if (program->fed_to == now && warm && switcher->outgoing_share.frames_left == 0) {
        retire(switcher, &switcher->outgoing);
        switcher->outgoing = switcher->current;
        switcher->current = switcher->incoming;
        switcher->incoming = NULL;
        switcher->outgoing_share = fw_ramp_between(1, 0, fade_frames);
    }
}

static size_t history_needed(const FwProgram *program)
{
    return program && program->may_rest ? program->waking_frames : 0;
}

/** Just after a gap in the history, a resting bypass chain would start with a piece missing. */
static void follow_bypass(FwSwitcher *switcher, bool bypass, uint64_t now, size_t frames,
                          size_t fade_frames)
{
    if (bypass && switcher->bypass_share.target == 0) {
        const uint64_t start = fw_input_history_start(switcher->history);
        const size_t needed =
            fw_max_size(history_needed(switcher->current), history_needed(switcher->outgoing));
        if (start != switcher->silence_end && start + needed > now) {
            return;
        }
        const bool current =
            fw_program_wake(switcher->current, switcher->history, &switcher->unheard, frames);
        const bool outgoing =
            fw_program_wake(switcher->outgoing, switcher->history, &switcher->unheard, frames);
        if (!current || !outgoing) {
            return;
        }
    }
    fw_ramp_aim(&switcher->bypass_share, bypass ? 1 : 0, fade_frames);
}

static void play(FwSwitcher *switcher, FwProgram *program, const float *const *inputs,
                 float *const *outputs, size_t frames)
{
    if (program) {
        fw_program_run(program, &switcher->bypass_share, inputs, outputs, &switcher->unheard,
                       frames);
        return;
    }
    for (size_t n = 0; n < switcher->output_count; n++) {
        memset(outputs[n], 0, frames * sizeof *outputs[n]);
    }
}

bool fw_switcher_skip(FwSwitcher *switcher, const FwIdle *idle, bool bypass, size_t frames)
{
    FwProgram *program = switcher->current;
    const FwRamp *share = &switcher->bypass_share;
    if (!program || !fw_switcher_is_settled(switcher) || share->frames_left > 0 ||
        bypass != (share->target == 1) || !fw_idle_is_reached(idle, program->memory_frames)) {
        return false;
    }
    fw_program_skip(program, frames);
    return true;
}

void fw_switcher_run(FwSwitcher *switcher, bool bypass, const float *const *inputs,
                     float *const *outputs, size_t frames)
{
    /* Straight after silence there is nothing to fade from. */
    const uint64_t now = fw_input_history_end(switcher->history);
    const size_t fade_frames = now == switcher->silence_end ? 0 : switcher->fade_frames;
    take_over(switcher, now, frames, fade_frames);
    follow_bypass(switcher, bypass, now, frames, fade_frames);

    play(switcher, switcher->current, inputs, outputs, frames);
    if (switcher->outgoing_share.frames_left > 0) {
        play(switcher, switcher->outgoing, inputs, switcher->faded.channels, frames);
        for (size_t n = 0; n < switcher->output_count; n++) {
            fw_ramp_crossfade(&switcher->outgoing_share, switcher->faded.channels[n], outputs[n],
                              frames);
        }
    }
    fw_ramp_advance(&switcher->outgoing_share, frames);
    fw_ramp_advance(&switcher->bypass_share, frames);

    if (switcher->outgoing_share.frames_left == 0 && switcher->current) {
        retire(switcher, &switcher->outgoing);
        atomic_store_explicit(&switcher->settled_serial, switcher->current->serial,
                              memory_order_release);
    }
}
