/* Saying why a take cannot be trusted. */
#pragma once

#include "measure/analyse.h"

/** Sets FW_ERR_REFUSED with "the recording is CAUSE: EVIDENCE; REMEDY". */
void fw_refusal_set(FwError *error, FwRefusal cause, const char *evidence, ...) FW_PRINTF(3);

/** Gives false, as FW_FAIL() does. */
#define FW_REFUSE(...) (fw_refusal_set(__VA_ARGS__), false)
