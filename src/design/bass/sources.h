/* Each loudspeaker as a source of bass: its response at each position, its range and its level. */
#pragma once

#include "design/bass/bins.h"
#include "design/bass/positions.h"

typedef struct FwBassSource {
    /** By position, over the target. Phase counts from the common time zero. NULL if unmeasured. */
    FwBassSpectrum *responses;
    double noise[FW_BASS_BINS]; /**< Its power, as a share of the response's. */
    double edge_hz;   /**< Where it gives out; 0 if an imposed high-pass takes over before that. */
    FwRange range_hz; /**< What it plays, through any imposed crossover. */
    double *onset_seconds; /**< By position: when its sound begins. */
    double level;          /**< The mean gain of `responses` in the bass, without that crossover. */

    /* Main loudspeakers only. */
    FwBassSpectrum correction;
    double correction_gain; /**< Its mean, from which boost counts. */
    double correction_seconds;
} FwBassSource;

typedef struct FwBassSources {
    FwBassSource *outputs;
    FwBassPositions positions;
    /** By input: the gain of its corrected loudspeaker over the target. 0 if it has none. */
    double midrange[FW_MAX_CHANNELS];
} FwBassSources;

bool fw_bass_sources_make(FwScratch *scratch, const FwBassRequest *request, FwBassSources *sources,
                          FwError *error);
