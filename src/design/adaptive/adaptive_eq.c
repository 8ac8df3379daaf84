#include "design/adaptive/adaptive_eq.h"

#include "design/adaptive/path_model.h"
#include "design/methods/methods.h"

#include <stdlib.h>
#include <string.h>

static const double update_seconds = 0.5;

/** Each update goes this share of the way, and no further than this, so that it is not heard. */
static const double update_share = 0.5;
static const double most_update_db = 1.5;
static const double least_update_db = 0.05;
static const double step_octaves = 1.0 / 12;

/** Under this much trusted spectrum, a level says nothing about the balance. */
static const double least_trusted_octaves = 1;

/** The correction's peak stays this far under 0 dB, to cover rounding. */
static const double safety_db = 0.01;

const char *const fw_adaptive_eq_state_names[] = {"listening", "adapting", "silent", "diverged",
                                                  NULL};

struct FwAdaptiveEq {
    FwScratch memory;
    FwDesignOptions options;
    FwProfile *wire; /**< What is played has been through any crossover already. */
    /** Without positions: the grid, and the widest band that adaptation may touch. */
    FwSurvey frame;
    FwPathModel *model;

    float *played;
    float *heard;
    size_t filled;
    size_t frames_since_update;

    double *shape_db; /**< The correction, about its mean in the band. */
    double most_mean_db;
    double deviation_db;
};

FwAdaptiveEq *fw_adaptive_eq_new(const FwDesignOptions *options, double rate_hz,
                                 const FwCurve *start, FwError *error)
{
    FwAdaptiveEq *eq = FW_NEW(FwAdaptiveEq, 1);
    FwScratch *memory = &eq->memory;
    eq->options = *options;
    eq->options.taps = 0;
    eq->options.target_curve = fw_curve_copy(&options->target_curve);
    eq->options.microphone = fw_curve_copy(&options->microphone);
    eq->wire = fw_profile_new(rate_hz, 1, 1, error);
    eq->frame = (FwSurvey){.options = &eq->options, .crossover = eq->wire};
    if (!eq->wire || !fw_survey_make(memory, &eq->frame, (FwLoudspeaker){0}, error)) {
        fw_adaptive_eq_free(eq);
        return NULL;
    }
    eq->model = fw_path_model_new(memory, rate_hz);
    eq->played = FW_TAKE(memory, float, fw_path_model_hop(eq->model));
    eq->heard = FW_TAKE(memory, float, fw_path_model_hop(eq->model));

    const FwGrid *grid = &eq->frame.grid;
    eq->shape_db = fw_grid_values(memory, grid);
    for (size_t i = 0; i < grid->count; i++) {
        eq->shape_db[i] = fw_curve_at(start, grid->hz[i]);
    }
    eq->most_mean_db = fw_span_mean(eq->shape_db, eq->frame.band);
    for (size_t i = 0; i < grid->count; i++) {
        eq->shape_db[i] -= eq->most_mean_db;
    }
    return eq;
}

void fw_adaptive_eq_free(FwAdaptiveEq *eq)
{
    if (eq) {
        fw_curve_free(&eq->options.target_curve);
        fw_curve_free(&eq->options.microphone);
        fw_profile_free(eq->wire);
        fw_scratch_release(&eq->memory);
        free(eq);
    }
}

void fw_adaptive_eq_feed(FwAdaptiveEq *eq, const float *played, const float *heard, size_t frames)
{
    const size_t hop = fw_path_model_hop(eq->model);
    for (size_t n = 0; n < frames; n++) {
        eq->played[eq->filled] = isfinite(played[n]) ? played[n] : 0;
        eq->heard[eq->filled] = isfinite(heard[n]) ? heard[n] : 0;
        if (++eq->filled == hop) {
            fw_path_model_advance(eq->model, eq->played, eq->heard);
            eq->filled = 0;
            eq->frames_since_update += hop;
        }
    }
}

FwAdaptiveEqStatus fw_adaptive_eq_status(const FwAdaptiveEq *eq)
{
    FwAdaptiveEqStatus status = fw_path_model_status(eq->model);
    status.deviation_db = eq->deviation_db;
    return status;
}

/** NULL if the model has no usable band. */
static const FwSurvey *survey_model(FwScratch *scratch, const FwAdaptiveEq *eq)
{
    size_t frames;
    const float *impulse = fw_path_model_impulse(scratch, eq->model, &frames);
    FwMeasurement *measurement =
        fw_measurement_from_samples(impulse, frames, eq->wire->rate_hz, NULL);
    const FwLoudspeaker loudspeaker = {(const FwMeasurement *[]){measurement}, 1};
    FwSurvey *survey = FW_TAKE(scratch, FwSurvey, 1);
    *survey = (FwSurvey){.options = &eq->options, .crossover = eq->wire};
    const bool made = measurement && fw_survey_make(scratch, survey, loudspeaker, NULL);
    fw_measurement_free(measurement);
    return made ? survey : NULL;
}

/** Moves the ideal gain from what plays now towards the model's inverse, where that is trusted. */
static bool step_towards(FwAdaptiveEq *eq, const FwSurvey *survey, const FwIdealGain *ideal)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    const double *trust = fw_path_model_trust(&scratch, eq->model, grid);
    double *step_db = fw_grid_values(&scratch, grid);
    double total = 0;
    double mean_db = 0;
    for (size_t i = survey->band.first; i < survey->band.end; i++) {
        step_db[i] = ideal->gain_db[i] - eq->shape_db[i];
        total += trust[i];
        mean_db += trust[i] * step_db[i];
    }
    if (total < least_trusted_octaves * FW_GRID_POINTS_PER_OCTAVE) {
        return false;
    }
    double variance = 0;
    for (size_t i = survey->band.first; i < survey->band.end; i++) {
        const double miss_db = step_db[i] - mean_db / total;
        variance += trust[i] * fw_square(miss_db) / total;
        step_db[i] = trust[i] * fw_clamp(update_share * miss_db, -most_update_db, most_update_db);
    }
    eq->deviation_db = sqrt(variance);

    step_db = fw_grid_smooth(&scratch, grid, step_db, step_octaves);
    for (size_t i = 0; i < grid->count; i++) {
        ideal->gain_db[i] = eq->shape_db[i] + step_db[i];
        ideal->trust[i] = 1; /* What plays now stays, where the step is not trusted. */
    }
    return true;
}

/** Takes the result as the new correction, unless the change is too small to bother with. */
static bool adopt(FwAdaptiveEq *eq, const FwBounded *result, FwAudio *taps)
{
    const FwGrid *grid = &eq->frame.grid;
    double change_db = 0;
    for (size_t i = 0; i < grid->count; i++) {
        change_db = fmax(change_db, fabs(result->goal.gain_db[i] - eq->shape_db[i]));
    }
    if (change_db < least_update_db) {
        return false;
    }
    memcpy(eq->shape_db, result->goal.gain_db, grid->count * sizeof *eq->shape_db);

    const FwFir fir = result->filter->outputs->stages->fir;
    const double gain =
        fw_db_to_gain(fmin(eq->most_mean_db - result->mean_db, -result->peak_db - safety_db));
    *taps = fw_audio_new(grid->rate_hz, 1, fir.count);
    for (size_t n = 0; n < fir.count; n++) {
        taps->samples[n] = (float)(gain * fir.taps[n]);
    }
    return true;
}

bool fw_adaptive_eq_take_correction(FwAdaptiveEq *eq, FwAudio *taps)
{
    const FwGrid *grid = &eq->frame.grid;
    if (fw_adaptive_eq_status(eq).state != FW_ADAPTIVE_EQ_ADAPTING ||
        eq->frames_since_update < fw_seconds_to_frames(update_seconds, grid->rate_hz)) {
        return false;
    }
    eq->frames_since_update = 0;

    FW_SCRATCH(scratch);
    const FwSurvey *survey = survey_model(&scratch, eq);
    if (!survey) {
        return false;
    }
    const FwIdealGain ideal = fw_ideal_gain_plain(&scratch, survey);
    FwBounded result;
    if (!step_towards(eq, survey, &ideal) ||
        !fw_realise_bounded(&scratch, &eq->frame, &ideal, fw_realise_minimum_phase, &result,
                            NULL)) {
        return false;
    }
    const bool adopted = adopt(eq, &result, taps);
    fw_profile_free(result.filter);
    return adopted;
}
