/* The steps that are jobs of their own, and that a session strings together. */
#pragma once

#include "ctl/job/child/child.h"

/** Measures and stores one position on each chosen channel. `afresh` sets earlier takes aside. */
bool fw_step_measure(FwChild *child, int position, int tries, bool afresh, FwError *error);

/** Deviations from the target in dB, as means over the channels. */
typedef struct FwVerdict {
    double before_db;
    double predicted_db;
    double after_db;
    double rival_db; /**< What the rival profile would have given at the same place. */
} FwVerdict;

/** `rival` is laid out, and may be NULL. */
bool fw_step_verify(FwChild *child, const FwProfile *rival, int tries, FwVerdict *verdict,
                    FwError *error);
