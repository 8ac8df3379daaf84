/*
 * One thread for whatever may take long: the disk, and building the DSP for a profile. The loop
 * never waits for it, so a mute is heard at once however slow the memory card is.
 */
#pragma once

#include "ctl/loop.h"

#include <stddef.h>
#include <stdint.h>

typedef struct FwErrands FwErrands;

/** The first member of a struct from malloc(), which is freed after `finish`. */
typedef struct FwErrand {
    void (*work)(struct FwErrand *errand);   /**< On the errand thread. May be NULL. */
    void (*finish)(struct FwErrand *errand); /**< Afterwards, on the loop. May be NULL. */
    struct FwErrand *next;
} FwErrand;

/** NULL, with errno set, if there can be no thread. */
FwErrands *fw_errands_new(FwLoop *loop);

/** Finishes those that are queued first. */
void fw_errands_free(FwErrands *errands);

/** Errands run one at a time, and finish, in the order they are added. */
void fw_errands_add(FwErrands *errands, FwErrand *errand);
size_t fw_errands_pending(const FwErrands *errands);

/** Blocks until none is left. For starting and stopping. */
void fw_errands_wait(FwErrands *errands);
