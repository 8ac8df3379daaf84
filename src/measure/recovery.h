/* What to change about a take that went wrong, short of playing it louder. */
#pragma once

#include "measure/checks/findings.h"
#include "measure/stimulus.h"

typedef enum FwRecovery {
    FW_RECOVERY_NONE,
    FW_RECOVERY_WAKE,     /**< Play it again, now that the amplifier has heard something. */
    FW_RECOVERY_WAIT,     /**< Record for FW_LONGEST_LATENCY_SECONDS before and after it. */
    FW_RECOVERY_LENGTHEN, /**< See fw_lengthened(). */
    FW_RECOVERY_REPEAT,   /**< What spoilt it may not happen again. */
    FW_RECOVERY_KINDS
} FwRecovery;

/** Three times that of AirPlay, and longer than amplifiers take to wake. */
#define FW_LONGEST_LATENCY_SECONDS 6.0

/** For a refusal or a warning. `spec` has its automatic values filled in. */
FwRecovery fw_recovery_for(const FwStimulusSpec *spec, const FwFindings *findings);

/** The same stimulus with 2 to 8 times the energy, as the noise demands. */
FwStimulusSpec fw_lengthened(FwStimulusSpec spec, double shortfall_db);

/** A weight for the warnings that another take might be free of: the lower of two is the better. */
int fw_weigh_warnings(const FwFindings *findings);
