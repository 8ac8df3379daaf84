/* How far each frequency of a set of positions stands above the noise. */
#pragma once

#include "design/analysis/position.h"

/** With less trust than this, a frequency counts as left uncorrected. */
#define FW_LEAST_TRUST 0.75

/**
 * Values from 0, where the positions' average is noise, to 1. Where one position is much noisier
 * than the rest, their average first takes the place of its power. Their levels are matched in
 * `span`.
 */
double *fw_weigh_noise(FwScratch *scratch, const FwGrid *grid, FwSpan span, FwPosition *positions,
                       size_t count);
