/* The report's section on what is heard of a whole system. */
#pragma once

#include "design/system/prediction.h"
#include "report/verified_sum.h"

#include <stdio.h>

/** `there` is the prediction at the one place of the verification. */
typedef struct FwSumVerification {
    const FwPrediction *there;
    const FwVerifiedSum *sums;
    size_t count;
} FwSumVerification;

/** Each sum of loudspeakers: at each seat, between the seats, and what each one is asked to do. */
void fw_report_system(FILE *stream, const FwPrediction *prediction, const FwProfile *profile,
                      const FwSumVerification *verification);
