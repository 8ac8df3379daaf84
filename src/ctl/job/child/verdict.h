/* What a verification found, and whether that is worse than what played before. */
#pragma once

#include "design/system/system.h"

/** Deviations from the target in dB, where the microphone is. */
typedef struct FwVerified {
    FwTitle title;
    bool is_pair; /**< Left and right together. */
    double before_db;
    double predicted_db;
    double after_db;
    double rival_db; /**< What the rival profile would have given. NAN if that is not known. */
} FwVerified;

/** A row for each sum, and for each loudspeaker that is in none. */
typedef struct FwVerdict {
    size_t count;
    FwVerified rows[FW_MAX_SIGNALS + FW_MAX_CHANNELS];
} FwVerdict;

/** Over all but the pairs. */
FwVerified fw_verdict_mean(const FwVerdict *verdict);

/** Fails, with the figures, if all together or any one are worse than with the rival. */
bool fw_verdict_check(const FwVerdict *verdict, FwError *error);
