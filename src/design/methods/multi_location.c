/*
 * Morise and Kawahara's equaliser (10): the RMS magnitude and the energy-weighted group delay of
 * the positions, each reduced to its reliable region. Those are the survey's average and the
 * plant's phase, so what is left is to invert them and to report the paper's own figure of merit.
 */
#include "design/analysis/decay_time.h"
#include "design/linear/plant.h"
#include "design/methods/methods.h"

#include <stdio.h>
#include <string.h>

static bool note_decay_times(const FwSurvey *survey, FwProfile *filter, FwError *error)
{
    FwCurve before = fw_decay_time_by_octave(survey, NULL);
    FwCurve after = fw_decay_time_by_octave(survey, filter);
    char text[FW_TEXT_SIZE] = "";
    for (size_t i = 0; i < before.count; i++) {
        const size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s%.0f Hz %.2f to %.2f ms", i ? ", " : "",
                 before.hz[i], 1000 * before.value[i], 1000 * after.value[i]);
    }
    fw_curve_free(&before);
    fw_curve_free(&after);
    return !*text || fw_profile_set_note(filter, "duration", text, error);
}

bool fw_realise_multi_location(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwPlant plant = fw_plant_make(&scratch, goal, fw_fir_length(goal));
    return fw_plant_add_inverse(&plant, 0, filter, error) &&
           note_decay_times(goal->survey, filter, error);
}
