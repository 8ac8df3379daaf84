#include "design/linear/linear.h"

#include "base/log.h"
#include "design/linear/shortfall.h"

#include <stdio.h>

/** A filter that is further than this from its goal, as an RMS in the band, gets a warning. */
static const double coarse_db = 1.5;

static void warn_if_coarse(const FwBounded *realised)
{
    FW_SCRATCH(scratch);
    const FwSurvey *survey = realised->goal.survey;
    double *miss_db = fw_grid_values(&scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        miss_db[i] = realised->gain_db[i] - realised->goal.gain_db[i];
    }
    const double deviation_db = fw_span_deviation(miss_db, survey->band);
    if (deviation_db > coarse_db) {
        fw_log_warning("the filter is %.1f dB from the correction wanted; give it more taps, poles "
                       "or latency, or start the band higher",
                       deviation_db);
    }
}

static bool note_hum(FwProfile *filter, const FwSurvey *survey, FwError *error)
{
    for (size_t p = 0; p < survey->position_count; p++) {
        const FwResponseHum *hum = &survey->positions[p].hum;
        if (hum->removed) {
            char text[FW_TEXT_SIZE];
            snprintf(text, sizeof text, "%.0f Hz, taken out of the measurement", hum->mains_hz);
            return fw_profile_set_note(filter, "hum", text, error);
        }
    }
    return true;
}

/** The corrected loudspeaker's level over the target. */
static double corrected_level_db(const FwSurvey *survey, const double *gain_db)
{
    FW_SCRATCH(scratch);
    double *power = fw_grid_values(&scratch, &survey->grid);
    for (size_t i = 0; i < survey->grid.count; i++) {
        power[i] = survey->average[i] * fw_db_to_power(gain_db[i]);
    }
    const double *level_db = fw_grid_smooth_db(&scratch, &survey->grid, power, FW_LEVEL_OCTAVES);
    return survey->level_db + fw_span_mean(level_db, survey->band);
}

bool fw_channel_design_linear(FwChannel *channel, const FwLinearMethod *method,
                              const FwDesignOptions *options, FwLoudspeaker loudspeaker,
                              FwError *error)
{
    FW_SCRATCH(scratch);
    FwDesignOptions settled = *options;
    if (settled.time_window == FW_SELECTION_AUTO && method->windowed) {
        settled.time_window = FW_SELECTION_ON;
    }
    FwSurvey survey = {.options = &settled, .crossover = channel->crossover};
    if (!fw_survey_make(&scratch, &survey, loudspeaker, error)) {
        return false;
    }
    if (method->needs_phase && !survey.has_phase && options->phase != FW_PHASE_MINIMUM) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "%s corrects phase, but a measurement has only levels; give impulse "
                       "responses, ask for minimum phase, or use another method",
                       fw_method_names[options->method]);
    }
    const FwIdealGain ideal =
        (method->careful ? fw_ideal_gain_careful : fw_ideal_gain_plain)(&scratch, &survey);
    FwBounded realised;
    if (!fw_realise_bounded(&scratch, &survey, &ideal, method->realise, &realised, error)) {
        return false;
    }
    const FwWithheld withheld = fw_find_shortfall(&realised.goal, &ideal);
    if (!fw_withheld_write(realised.filter, &withheld, error) ||
        !note_hum(realised.filter, &survey, error)) {
        fw_profile_free(realised.filter);
        return false;
    }
    warn_if_coarse(&realised);
    fw_profile_free(channel->linear);
    channel->linear = realised.filter;
    channel->outcome = (FwOutcome){
        .designed = true,
        .band_hz = survey.band_hz,
        .level_db = corrected_level_db(&survey, realised.gain_db),
        .arrival_seconds = survey.has_phase ? survey.arrival_seconds : NAN,
    };
    return true;
}
