/* Finding a loudspeaker that spoils a profile's sums by playing the wrong way round. */
#pragma once

#include "design/system/prediction.h"

typedef struct FwReversal {
    size_t output; /**< FW_NONE if no sum would be clearly flatter with one of them inverted. */
    size_t other;  /**< One that might as well be the cause, as in a plain pair, or FW_NONE. */
    /* Of the sum that would gain most. */
    double deviation_db;
    double reversed_db;
} FwReversal;

/** `prediction` is what `request` gives. It is made again with each loudspeaker inverted. */
bool fw_find_reversal(const FwPredictionRequest *request, const FwPrediction *prediction,
                      FwReversal *reversal, FwError *error);
