/*
 * Plays the current program, and takes over new ones without a click or a missing tail.
 *
 *     offered -> incoming (catches up, unheard) -> current -> outgoing (fades) -> retired
 *
 * Only the first and the last place are shared between threads, each as one atomic pointer.
 */
#pragma once

#include "engine/idle.h"
#include "engine/program.h"

typedef struct FwSwitcher FwSwitcher;

/** The history must outlive it. NULL if memory runs out. */
FwSwitcher *fw_switcher_new(const FwInputHistory *history, size_t output_count, size_t fade_frames);
void fw_switcher_free(FwSwitcher *switcher);

/** Takes the program. It replaces any other that has not yet been heard. One thread at a time. */
void fw_switcher_offer(FwSwitcher *switcher, FwProgram *program);

/** Frees the retired programs. */
void fw_switcher_collect(FwSwitcher *switcher);

/** Realtime. Whether the program last offered is all that is heard. */
bool fw_switcher_is_settled(const FwSwitcher *switcher);

/** Audio thread. Follows fw_input_history_forget(): all before this point counts as silence. */
void fw_switcher_reset(FwSwitcher *switcher);

/**
 * Audio thread. Lets a block of silence pass without running the program, if that has played all
 * its tails and nothing is changing. Otherwise false, and the block must be run.
 */
bool fw_switcher_skip(FwSwitcher *switcher, const FwIdle *idle, bool bypass, size_t frames);

/** Audio thread. `inputs` is the block of the history that is open. */
void fw_switcher_run(FwSwitcher *switcher, bool bypass, const float *const *inputs,
                     float *const *outputs, size_t frames);
