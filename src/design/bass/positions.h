/* The positions that all loudspeakers were measured at, and whether those takes can be summed. */
#pragma once

#include "base/memory.h"
#include "design/bass/request.h"

typedef struct FwBassPositions {
    size_t count;
    double *weights; /**< They sum to 1. */
    /** 1, but for a position that was plainly measured with another microphone gain. */
    double *gains;
} FwBassPositions;

/** Fails unless every take has phase, and every loudspeaker has the same number of them. */
bool fw_bass_positions_make(FwScratch *scratch, const FwBassRequest *request,
                            FwBassPositions *positions, FwError *error);
