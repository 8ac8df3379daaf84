/* The exponential sweep. */
#pragma once

#include "measure/technique.h"

/** At full scale, unfaded. The low end moves a little, so that the last frame is at zero phase. */
void fw_sweep_render(FwRange band_hz, double rate_hz, float *samples, size_t frames);

/** Deconvolves any row. Separates harmonics if the spec gives it a band and a sweep time. */
void fw_sweep_read(const FwTake *take, FwTakeRow *row);
