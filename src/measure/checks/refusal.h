/* Saying why a take cannot be trusted. */
#pragma once

#include "base/error.h"

typedef enum FwRefusal {
    FW_REFUSAL_NONE,
    FW_REFUSAL_SILENT,
    FW_REFUSAL_CLIPPED,
    FW_REFUSAL_COMPRESSED,
    FW_REFUSAL_NOISY,
    FW_REFUSAL_INTERRUPTED,
} FwRefusal;

/** Why a take failed: the cause for a program, and the message for its user. */
typedef struct FwFailure {
    FwRefusal refusal; /**< None if the failure is no fault of the recording. */
    FwError error;
} FwFailure;

/** Sets the cause, and FW_ERR_REFUSED with "the recording is CAUSE: EVIDENCE; REMEDY". */
void fw_refusal_set(FwFailure *failure, FwRefusal cause, const char *evidence, ...) FW_PRINTF(3);

/** Gives false, as FW_FAIL() does. */
#define FW_REFUSE(...) (fw_refusal_set(__VA_ARGS__), false)
