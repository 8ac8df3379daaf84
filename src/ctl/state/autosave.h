/* When the values are stored: once they have come to rest, and never on each step of a fader. */
#pragma once

#include "ctl/api/parameter.h"
#include "ctl/config.h"
#include "ctl/task.h"

typedef struct FwAutosave FwAutosave;

/** Fills `values` with what was stored. All that it is given outlives it. */
FwAutosave *fw_autosave_new(FwLoop *loop, FwTasks *tasks, const FwConfig *config,
                            const FwParameters *parameters, FwValues *values, FwError *error);

/** Only once the tasks have ended. */
void fw_autosave_free(FwAutosave *autosave);

/** After any change to a stored value. */
void fw_autosave_note(FwAutosave *autosave);

/** Queues a save now, if anything has changed. */
void fw_autosave_flush(FwAutosave *autosave);
