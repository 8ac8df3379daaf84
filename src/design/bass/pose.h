/* From a plan to the problem that is solved: each input's routes and aim, and the mixes. */
#pragma once

#include "design/bass/problem.h"
#include "design/bass/timing.h"

/** Lasts as long as the scratch and the plan's sources. An input that nothing plays is left out. */
FwBassProblem fw_bass_pose(FwScratch *scratch, const FwBassTiming *timing);
