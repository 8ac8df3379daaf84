/* The steps that are jobs of their own, and that a session strings together. */
#pragma once

#include "ctl/job/child/child.h"

/** Measures and stores one position on each chosen channel. `afresh` sets earlier takes aside. */
bool fw_step_measure(FwChild *child, int position, int tries, bool afresh, FwError *error);

/** With a `rival`, which is laid out, it fails if the active profile does worse than that would. */
bool fw_step_verify(FwChild *child, const FwProfile *rival, int tries, FwError *error);
