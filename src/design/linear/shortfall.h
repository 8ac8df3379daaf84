/* Finding where, and why, a goal falls short of putting the response on its target. */
#pragma once

#include "design/linear/goal.h"
#include "design/withheld.h"

/** `goal` was made from `ideal`. Faults of the measurement come first. */
FwWithheld fw_find_shortfall(const FwGoal *goal, const FwIdealGain *ideal);
