/* How long a response lasts in each octave (Morise and Kawahara, 4.1.2). */
#pragma once

#include "design/analysis/survey.h"

/**
 * For each standard octave in the band: the standard deviation in time, in seconds, of the
 * positions' energy, as an RMS over them. They are heard through `filter`, unless it is NULL.
 */
FwCurve fw_decay_time_by_octave(const FwSurvey *survey, const FwProfile *filter);
