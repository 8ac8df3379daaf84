#include "design/analysis/level_assessment.h"

#include "design/analysis/band.h"
#include "design/analysis/grid.h"
#include "design/notes.h"

bool fw_assess_levels(const FwAssessmentRequest *request, const FwAssessment *assessment,
                      const FwMeasurement *ladder, bool corrected, FwLevelVariance *result,
                      FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = request->profile;
    const FwCurve microphone = fw_notes_read_options(&scratch, profile, request->output).microphone;
    const FwGrid grid = fw_grid_new(&scratch, profile->rate_hz);

    /* Neither the microphone's response nor the user's own bands are an error. */
    double *flat_db =
        corrected ? fw_grid_gain_db(&scratch, &grid, profile, request->output, FW_TONE_STAGES)
                  : fw_grid_values(&scratch, &grid);
    for (size_t i = 0; i < grid.count; i++) {
        flat_db[i] +=
            fw_curve_at(&assessment->target, grid.hz[i]) + fw_curve_at(&microphone, grid.hz[i]);
    }
    const FwCurve flat = fw_grid_curve(&grid, flat_db);
    const FwRange shared_hz = fw_range_overlap(assessment->band_hz, FW_VARIANCE_BAND_HZ);
    const FwVarianceOptions options = {
        fw_band_is_workable(shared_hz) ? shared_hz : assessment->band_hz, .target = &flat};
    return fw_level_variance(ladder, &options, result, error);
}
