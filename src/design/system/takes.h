/* The crossover that a take passed through, which may not be the one that its output has now. */
#pragma once

#include "base/memory.h"
#include "design/loudspeaker.h"
#include "engine/profile/profile.h"

/** Notes in the take that it was made through this output's crossover stages. */
void fw_take_record_crossover(FwMeasurement *take, const FwProfile *laid, size_t output);
