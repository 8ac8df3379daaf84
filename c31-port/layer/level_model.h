/* The engine's meters and bells for a level table, and where they come to rest. */
#pragma once

#include "base/memory.h"
#include "engine/stages/bell_cascade.h"
#include "engine/stages/bin_meter.h"

typedef struct FwC31LevelModel {
    const FwLevelBins *table;
    size_t bins; /**< Those that the rate has room for. */
    FwBellCascade bells;
    FwBinMeter meter; /**< Set for a reading after every frame. */
} FwC31LevelModel;

FwC31LevelModel *fw_c31_level_model(FwScratch *scratch, const FwLevelBins *table, double rate_hz);

/** One of the two band-passes that a bin hears through. Its gain at the centre is Q. */
FwBiquad fw_c31_bin_filter(const FwC31LevelModel *model, size_t bin);

/** The most by which two models' gains differ, on steady tones and on white noise of any level. */
double fw_c31_level_deviation_db(FwC31LevelModel *host, FwC31LevelModel *board);
