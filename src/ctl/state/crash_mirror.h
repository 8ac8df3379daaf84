/*
 * The controls as they are this instant, in shared memory that outlives a killed daemon.
 *
 * The disk is written only once a fader has come to rest. Without this, a daemon killed just after
 * the volume went down would come back loud.
 */
#pragma once

#include "ctl/api/values.h"

typedef struct FwCrashMirror FwCrashMirror;

/** Replaces `controls` with those that a killed daemon left, if any. NULL if it cannot be had. */
FwCrashMirror *fw_crash_mirror_open(const char *state, FwControls *controls, bool *mirrored);

/** Takes NULL. Makes no system call. */
void fw_crash_mirror_note(FwCrashMirror *mirror, const FwControls *controls);

/** If `saved`, the disk has the controls, and nothing is left behind. */
void fw_crash_mirror_close(FwCrashMirror *mirror, bool saved);
