/* What the tables share that hold one cost against another. */
#pragma once

#include "trial.h"

/** zita-convolver's cheapest largest partition. The workload must last as long as the process. */
size_t zita_best_partition(const Workload *workload);

/** Frees `theirs`. Ends the process if the two differ by more than rounding. */
double agreement_db(const FwAudio *ours, FwAudio *theirs, const char *peer);

/** The least cost of each, flat out. They take turns, so that a slow spell falls on all of them. */
void race_in_turn(Trial *trials, size_t count, double cpu_seconds, double *costs_ns);
