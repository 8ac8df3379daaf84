/* A running model of the path from an output to the microphone, learnt from whatever is playing. */
#pragma once

#include "design/adaptive/status.h"
#include "design/analysis/grid.h"

typedef struct FwPathModel FwPathModel;

/** It lasts as long as the scratch. */
FwPathModel *fw_path_model_new(FwScratch *scratch, double rate_hz);

/** How many frames each call of fw_path_model_advance() takes. */
size_t fw_path_model_hop(const FwPathModel *model);
void fw_path_model_advance(FwPathModel *model, const float *played, const float *heard);

/** All but the deviation. */
FwAdaptiveEqStatus fw_path_model_status(const FwPathModel *model);

/** The path's impulse response, from shortly before the sound arrives. */
float *fw_path_model_impulse(FwScratch *scratch, const FwPathModel *model, size_t *frames);

/** At each point of the grid, from 0 to 1: how well the model explains what was lately heard. */
double *fw_path_model_trust(FwScratch *scratch, const FwPathModel *model, const FwGrid *grid);
