/* How close one loudspeaker is to its target: before, as predicted, and as verified. */
#pragma once

#include "design/design.h"
#include "measure/spectrum/level_variance.h"

/** What a verification is to be compared with: its own place, and not the positions' average. */
typedef struct FwSamePlace {
    /** If that place was not measured without the correction, the correction is taken out. */
    FwCurve before;
    FwCurve predicted; /**< Only if it was. */
    double deviation_before_db;
    double deviation_predicted_db;
} FwSamePlace;

/**
 * All curves share one set of frequencies, 48 to the octave from 10 Hz. Responses are smoothed
 * over 1/6 octave, corrected for the microphone, and shifted to meet the target in the band.
 * A deviation is the standard deviation from the target, in the judged band. What was not measured
 * is empty, or NAN. A zeroed FwAssessment may be freed.
 */
typedef struct FwAssessment {
    FwRange band_hz;
    /** Where correction can act: the band, above the loudspeaker's roll-off. Noise is skipped. */
    FwRange judged_hz;
    FwCurve target;    /**< With the output's crossover. */
    FwCurve equaliser; /**< The correction's true gain, unsmoothed. */
    double boost_db;   /**< Its highest gain, over its mean gain in the band. */

    size_t position_count;
    FwCurve *positions; /**< Before correction. */
    FwCurve before;     /**< The weighted power average of the positions. */
    FwCurve predicted;
    FwCurve verified;
    FwSamePlace same_place;

    double level_before_db; /**< What `before` was shifted down by. */
    double level_predicted_db;

    double deviation_before_db;
    double deviation_predicted_db;
    double deviation_verified_db;
    double prediction_error_db; /**< The deviation of `verified` from `same_place.predicted`. */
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
    /** The places of `verified` again, without the correction. May have none. */
    FwLoudspeaker uncorrected;
} FwAssessmentRequest;

/** As many verifications as positions are taken to be of those positions, in their order. */
static inline bool fw_verified_where_measured(const FwAssessmentRequest *request)
{
    return request->uncorrected.position_count == 0 &&
           request->verified.position_count == request->before.position_count;
}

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
