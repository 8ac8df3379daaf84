#include "design/linear/ideal_gain.h"

#include "design/analysis/nulls.h"
#include "design/analysis/resolution.h"

/** From the bottom of the usable band, boost is let in over this much. */
static const double boost_ramp_octaves = 1.0 / 6;

static FwIdealGain inverse_of(FwScratch *scratch, const FwSurvey *survey, const double *level_db)
{
    const FwGrid *grid = &survey->grid;
    const FwIdealGain ideal = {fw_grid_values(scratch, grid), fw_grid_values(scratch, grid),
                               fw_grid_values(scratch, grid), fw_grid_values(scratch, grid)};
    for (size_t i = 0; i < grid->count; i++) {
        ideal.gain_db[i] = -level_db[i];
        ideal.trust[i] = survey->trust[i];
        ideal.boost_share[i] = 1;
    }
    return ideal;
}

FwIdealGain fw_ideal_gain_plain(FwScratch *scratch, const FwSurvey *survey)
{
    const double octaves = fw_fixed_smoothing_octaves(survey);
    return inverse_of(scratch, survey,
                      fw_grid_smooth_db(scratch, &survey->grid, survey->average, octaves));
}

FwIdealGain fw_ideal_gain_careful(FwScratch *scratch, const FwSurvey *survey)
{
    const FwGrid *grid = &survey->grid;
    double *level_db =
        survey->options->smoothing_per_octave > 0
            ? fw_grid_smooth_db(scratch, grid, survey->average, fw_fixed_smoothing_octaves(survey))
            : fw_cross_validated_db(scratch, survey);
    const FwIdealGain ideal = inverse_of(scratch, survey, level_db);

    /* A dip in the power average of several positions is one that all of them have. */
    if (!fw_has_several_positions(survey)) {
        fw_ignore_nulls(survey, level_db);
    }
    const double edge_hz = survey->usable.hz.low;
    for (size_t i = 0; i < grid->count; i++) {
        ideal.null_db[i] = ideal.gain_db[i] + level_db[i];
        ideal.gain_db[i] = -level_db[i];
        if (survey->usable.rolls_off) {
            ideal.boost_share[i] =
                fw_octave_ramp(grid->hz[i], edge_hz, edge_hz * exp2(boost_ramp_octaves));
        }
    }
    return ideal;
}
