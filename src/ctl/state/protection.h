/*
 * The remembered high-passes, as empty files named like protection/output-2-2000-lr4. With no
 * content, none can be damaged or cut short, and a full disk still has room for them.
 */
#pragma once

#include "engine/profile/protection.h"

bool fw_protection_load(const char *state, FwProtection *protection, FwError *error);

/** Changes only what differs. At no moment is an output with neither the old nor the new. */
bool fw_protection_save(const char *state, const FwProtection *protection, FwError *error);
