/* How close one loudspeaker is to its target: before, as predicted, and as verified. */
#pragma once

#include "design/design.h"
#include "measure/spectrum/level_variance.h"

/**
 * All curves share one set of frequencies, 48 to the octave from 10 Hz. Responses are smoothed
 * over 1/6 octave, corrected for the microphone, and shifted to meet the target in the band.
 * A deviation is the standard deviation from the target, in the band. What was not measured is
 * empty, or NAN. A zeroed FwAssessment may be freed.
 */
typedef struct FwAssessment {
    FwRange band_hz;
    FwCurve target;    /**< With the output's crossover. */
    FwCurve equaliser; /**< The correction's true gain, unsmoothed. */
    double boost_db;   /**< Its highest gain, over its mean gain in the band. */

    size_t position_count;
    FwCurve *positions; /**< Before correction. */
    FwCurve before;     /**< The weighted power average of the positions. */
    FwCurve predicted;
    FwCurve verified;

    double deviation_before_db;
    double deviation_predicted_db;
    double deviation_verified_db;
    double prediction_error_db; /**< The deviation of `verified` from `predicted`. */
} FwAssessment;

typedef struct FwAssessmentRequest {
    /**
     * With the layout laid over it, if there is one. Its notes give the band, the target and the
     * microphone; without notes, these are the usable band, flat and none.
     */
    const FwProfile *profile;
    size_t output;
    FwLoudspeaker before;   /**< May have no positions. */
    FwLoudspeaker verified; /**< Measured through all of the output's stages. May have none. */
} FwAssessmentRequest;

bool fw_assess(const FwAssessmentRequest *request, FwAssessment *assessment, FwError *error);
void fw_assessment_free(FwAssessment *assessment);

/**
 * How flat a ladder of levels is: Thomas's variance within his band and the assessment's, or within
 * the assessment's alone if that lies outside his, as a subwoofer's does. `corrected` says that the
 * ladder went through the profile.
 */
bool fw_assess_levels(const FwAssessmentRequest *request, const FwAssessment *assessment,
                      const FwMeasurement *ladder, bool corrected, FwLevelVariance *result,
                      FwError *error);
