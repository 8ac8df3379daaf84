/*
 * Where outputs overlap, each can meet its target while their sum does not: phases differ from seat
 * to seat, and slopes need not be complementary. The targets then bend by what the sum misses.
 */
#pragma once

#include "design/system/corrected.h"

/**
 * Gives each designed output's new target, which lasts as long as the scratch. Returns false if no
 * sum misses enough to be worth another design.
 */
bool fw_bend_targets(FwScratch *scratch, const FwCorrected *corrected,
                     FwCurve targets[FW_MAX_CHANNELS]);
