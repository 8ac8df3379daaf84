#include "design/linear/linear.h"

#include "base/log.h"
#include "design/linear/fir.h"
#include "design/linear/shared_phase.h"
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

/** A channel on its way from measurements to a filter. The survey points into it. */
typedef struct Side {
    FwChannel *channel;
    FwDesignOptions options;
    FwSurvey survey;
    FwIdealGain ideal;
} Side;

static bool prepare(FwScratch *scratch, Side *side, const FwLinearMethod *method,
                    FwLoudspeaker loudspeaker, FwError *error)
{
    FwDesignOptions *options = &side->options;
    if (options->time_window == FW_AUTOMATIC && method->windowed) {
        options->time_window = FW_ON;
    }
    side->survey = (FwSurvey){.options = options, .crossover = side->channel->crossover};
    if (!fw_survey_make(scratch, &side->survey, loudspeaker, error)) {
        return false;
    }
    if (method->needs_phase && !side->survey.has_phase && options->phase != FW_PHASE_MINIMUM) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "%s corrects phase, but a measurement has only levels; give impulse "
                       "responses, ask for minimum phase, or use another method",
                       fw_method_names[options->method]);
    }
    side->ideal =
        (method->careful ? fw_ideal_gain_careful : fw_ideal_gain_plain)(scratch, &side->survey);
    return true;
}

static bool realise(const Side *side, const FwLinearMethod *method, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwSurvey *survey = &side->survey;
    FwBounded realised;
    if (!fw_realise_bounded(&scratch, survey, &side->ideal, method->realise, &realised, error)) {
        return false;
    }
    const FwWithheld withheld = fw_find_shortfall(&realised.goal, &side->ideal);
    if (!fw_withheld_write(realised.filter, &withheld, error) ||
        !note_hum(realised.filter, survey, error)) {
        fw_profile_free(realised.filter);
        return false;
    }
    warn_if_coarse(&realised);
    fw_profile_free(side->channel->linear);
    side->channel->linear = realised.filter;
    side->channel->outcome = (FwOutcome){
        .designed = true,
        .band_hz = survey->band_hz,
        .high_pass_hz = survey->high_pass_hz,
        .level_db = corrected_level_db(survey, realised.gain_db),
    };
    return true;
}

bool fw_channel_design_linear(FwChannel *channel, const FwLinearMethod *method,
                              const FwDesignOptions *options, FwLoudspeaker loudspeaker,
                              FwError *error)
{
    FW_SCRATCH(scratch);
    Side side = {channel, .options = *options};
    return prepare(&scratch, &side, method, loudspeaker, error) && realise(&side, method, error);
}

/** A method that corrects phase takes its lead from the filter's length, so that is shared too. */
static void pool_phase(FwScratch *scratch, Side sides[2], const FwLinearMethod *method)
{
    FwGoal goals[2];
    for (size_t i = 0; i < 2; i++) {
        goals[i] =
            fw_goal_make(scratch, &sides[i].survey, &sides[i].ideal, sides[i].options.max_boost_db);
    }
    if (method->needs_phase) {
        sides[0].options.taps = sides[1].options.taps =
            (int)fw_max_size(fw_fir_length(&goals[0]), fw_fir_length(&goals[1]));
    }
    sides[0].survey.shared_phase = sides[1].survey.shared_phase =
        fw_shared_phase_pool(scratch, &goals[0], &goals[1]);
}

bool fw_pair_design_linear(FwChannel *channel, FwChannel *partner, const FwLinearMethod *method,
                           FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t count = partner && partner->loudspeaker.position_count > 0 ? 2 : 1;
    Side sides[2];
    for (size_t i = 0; i < count; i++) {
        FwChannel *own = i == 0 ? channel : partner;
        sides[i] = (Side){own, .options = *own->options};
        if (!prepare(&scratch, &sides[i], method, own->loudspeaker, error)) {
            return fw_channel_blame(own, error);
        }
    }
    if (count == 2) {
        pool_phase(&scratch, sides, method);
    } else if (partner && (!method->needs_phase || partner->linear->outputs->stage_count > 0)) {
        /* Whoever asks for phase correction gets it, though the other side has no filter yet. */
        sides->survey.shared_phase =
            fw_shared_phase_of_filter(&scratch, &sides->survey.grid, partner->linear);
    }
    for (size_t i = 0; i < count; i++) {
        if (!realise(&sides[i], method, error)) {
            return fw_channel_blame(sides[i].channel, error);
        }
    }
    return true;
}
