/* How much of the measured detail to believe: estimates of the response over the listening area. */
#pragma once

#include "design/analysis/survey.h"

/**
 * The width that the options give. Failing that, from 1/48 octave in a free field, where all
 * detail is the loudspeaker's own, to 1/6 octave in a room.
 */
double fw_fixed_smoothing_octaves(const FwSurvey *survey);

/** False also if one position outweighs the rest by far. */
bool fw_has_several_positions(const FwSurvey *survey);

/**
 * The average in dB, with each size of detail at each frequency kept as far as it predicts a
 * position that was left out. One position cannot be checked so, and keeps little but the bass.
 */
double *fw_cross_validated_db(FwScratch *scratch, const FwSurvey *survey);
