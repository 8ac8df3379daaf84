#include "engine/input_history.h"

#include "engine/profile/stage_type.h"
#include "engine/realtime.h"

#include <stdlib.h>

enum {
    /** Of all channels together: 16 MB, which covers the longest filter on up to four. */
    MOST_SAMPLES = 4 * FW_MAX_TAPS,
    /** How far the writer can run on while a reader holds all that it may. */
    SLACK_FRAMES = 4 * FW_BLOCK_FRAMES,
    /** Keeps the channels from falling on the same cache sets. */
    STAGGER_FRAMES = 80,
};

/** Each channel has a ring of `size`, then one spare block for input that falls in a gap. */
struct FwInputHistory {
    size_t channels;
    size_t size;
    size_t stride;
    float *samples;
    size_t next_slot;
    _Atomic uint64_t whole_from; /**< The end of the latest gap. */
    _Atomic uint64_t end;
    _Atomic uint64_t mark;
    _Atomic uint64_t held_from;
};

FwInputHistory *fw_input_history_new(size_t channels)
{
    FwInputHistory *history = FW_REALTIME_NEW(FwInputHistory, 1);
    if (!history) {
        return NULL;
    }
    history->channels = channels;
    history->size = fw_min_size(MOST_SAMPLES / fw_next_power_of_two(channels), FW_MAX_TAPS) +
                    SLACK_FRAMES + FW_BLOCK_FRAMES;
    history->stride = history->size + FW_BLOCK_FRAMES + STAGGER_FRAMES;
    history->samples = fw_realtime_map(channels * history->stride * sizeof(float));
    atomic_init(&history->held_from, UINT64_MAX);
    if (!history->samples) {
        free(history);
        return NULL;
    }
    return history;
}

void fw_input_history_free(FwInputHistory *history)
{
    if (history) {
        fw_realtime_unmap(history->samples, history->channels * history->stride * sizeof(float));
        free(history);
    }
}

uint64_t fw_input_history_end(const FwInputHistory *history)
{
    return atomic_load(&history->end);
}

static uint64_t start_before(const FwInputHistory *history, uint64_t end, size_t frames)
{
    const uint64_t oldest = end > frames ? end - frames : 0;
    const uint64_t whole_from = atomic_load(&history->whole_from);
    return oldest > whole_from ? oldest : whole_from;
}

/** The block that is being written may already have replaced the oldest one. */
uint64_t fw_input_history_start(const FwInputHistory *history)
{
    return start_before(history, fw_input_history_end(history), history->size - FW_BLOCK_FRAMES);
}

bool fw_input_history_is_unbroken(const FwInputHistory *history, uint64_t position)
{
    return position >= atomic_load(&history->whole_from);
}

size_t fw_input_history_open(FwInputHistory *history, size_t frames, float **buffers)
{
    size_t slot = history->next_slot;
    frames = fw_min_size(fw_min_size(frames, FW_BLOCK_FRAMES), history->size - slot);

    const uint64_t new_end = fw_input_history_end(history) + frames;
    const uint64_t held_from = atomic_load(&history->held_from);
    if (new_end > held_from && new_end - held_from > history->size) {
        atomic_store(&history->whole_from, new_end);
        slot = history->size;
    }
    for (size_t channel = 0; channel < history->channels; channel++) {
        buffers[channel] = history->samples + channel * history->stride + slot;
    }
    return frames;
}

void fw_input_history_close(FwInputHistory *history, size_t frames)
{
    history->next_slot += frames;
    if (history->next_slot == history->size) {
        history->next_slot = 0;
    }
    atomic_store(&history->end, fw_input_history_end(history) + frames);
}

void fw_input_history_mark(FwInputHistory *history)
{
    atomic_store_explicit(&history->mark, fw_input_history_end(history), memory_order_release);
}

void fw_input_history_forget(FwInputHistory *history)
{
    atomic_store(&history->whole_from, fw_input_history_end(history));
}

size_t fw_input_history_view(const FwInputHistory *history, uint64_t position, size_t frames,
                             const float **buffers)
{
    const size_t slot = (size_t)(position % history->size);
    for (size_t channel = 0; channel < history->channels; channel++) {
        buffers[channel] = history->samples + channel * history->stride + slot;
    }
    return fw_min_size(fw_min_size(frames, FW_BLOCK_FRAMES), history->size - slot);
}

uint64_t fw_input_history_hold(FwInputHistory *history, size_t frames, size_t period_frames)
{
    const size_t most = history->size - FW_BLOCK_FRAMES - SLACK_FRAMES;
    const size_t period = fw_max_size(period_frames, 1);
    const size_t periods = fw_min_size((frames + period - 1) / period, most / period);
    const uint64_t wanted = start_before(history, atomic_load(&history->mark), periods * period);
    atomic_store(&history->held_from, wanted);

    /* The writer may have run on before it could see the hold. */
    const uint64_t start = fw_input_history_start(history);
    return wanted > start ? wanted : start;
}

void fw_input_history_release(FwInputHistory *history, uint64_t position)
{
    atomic_store(&history->held_from, position);
}
