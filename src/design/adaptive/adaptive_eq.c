#include "design/adaptive/adaptive_eq.h"

#include "design/adaptive/path_model.h"
#include "design/linear/bounded.h"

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
    FwAdaptiveEq *adapter = FW_NEW(FwAdaptiveEq, 1);
    FwScratch *memory = &adapter->memory;
    adapter->options = *options;
    adapter->options.method = FW_METHOD_MINIMUM_PHASE;
    adapter->options.taps = 0;
    adapter->options.target_curve = fw_curve_copy(&options->target_curve);
    adapter->options.microphone = fw_curve_copy(&options->microphone);
    adapter->wire = fw_profile_new(rate_hz, 1, 1, error);
    adapter->frame = (FwSurvey){.options = &adapter->options, .crossover = adapter->wire};
    if (!adapter->wire || !fw_survey_make(memory, &adapter->frame, (FwLoudspeaker){0}, error)) {
        fw_adaptive_eq_free(adapter);
        return NULL;
    }
    adapter->model = fw_path_model_new(memory, rate_hz);
    adapter->played = FW_TAKE(memory, float, fw_path_model_hop(adapter->model));
    adapter->heard = FW_TAKE(memory, float, fw_path_model_hop(adapter->model));

    const FwGrid *grid = &adapter->frame.grid;
    adapter->shape_db = fw_grid_values(memory, grid);
    for (size_t i = 0; i < grid->count; i++) {
        adapter->shape_db[i] = fw_curve_at(start, grid->hz[i]);
    }
    adapter->most_mean_db = fw_span_mean(adapter->shape_db, adapter->frame.band);
    for (size_t i = 0; i < grid->count; i++) {
        adapter->shape_db[i] -= adapter->most_mean_db;
    }
    return adapter;
}

void fw_adaptive_eq_free(FwAdaptiveEq *adapter)
{
    if (adapter) {
        fw_curve_free(&adapter->options.target_curve);
        fw_curve_free(&adapter->options.microphone);
        fw_profile_free(adapter->wire);
        fw_scratch_release(&adapter->memory);
        free(adapter);
    }
}

void fw_adaptive_eq_feed(FwAdaptiveEq *adapter, const float *played, const float *heard,
                         size_t frames)
{
    const size_t hop = fw_path_model_hop(adapter->model);
    for (size_t n = 0; n < frames; n++) {
        adapter->played[adapter->filled] = isfinite(played[n]) ? played[n] : 0;
        adapter->heard[adapter->filled] = isfinite(heard[n]) ? heard[n] : 0;
        if (++adapter->filled == hop) {
            fw_path_model_advance(adapter->model, adapter->played, adapter->heard);
            adapter->filled = 0;
            adapter->frames_since_update += hop;
        }
    }
}

FwAdaptiveEqStatus fw_adaptive_eq_status(const FwAdaptiveEq *adapter)
{
    FwAdaptiveEqStatus status = fw_path_model_status(adapter->model);
    status.deviation_db = adapter->deviation_db;
    return status;
}

/** NULL if the model has no usable band. */
static const FwSurvey *survey_model(FwScratch *scratch, const FwAdaptiveEq *adapter)
{
    size_t frames;
    const float *impulse = fw_path_model_impulse(scratch, adapter->model, &frames);
    FwMeasurement *measurement =
        fw_measurement_from_samples(impulse, frames, adapter->wire->rate_hz, NULL);
    const FwLoudspeaker loudspeaker = {(const FwMeasurement *[]){measurement}, 1};
    FwSurvey *survey = FW_TAKE(scratch, FwSurvey, 1);
    *survey = (FwSurvey){.options = &adapter->options, .crossover = adapter->wire};
    const bool made = measurement && fw_survey_make(scratch, survey, loudspeaker, NULL);
    fw_measurement_free(measurement);
    return made ? survey : NULL;
}

/** Moves the ideal from the shape that plays now towards the model's inverse, where it is trusted.
 */
static bool step_towards(FwAdaptiveEq *adapter, const FwSurvey *survey, const FwIdealGain *ideal)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    const double *trust = fw_path_model_trust(&scratch, adapter->model, grid);
    double *step_db = fw_grid_values(&scratch, grid);
    double total = 0;
    double mean_db = 0;
    for (size_t i = survey->band.first; i < survey->band.end; i++) {
        step_db[i] = ideal->gain_db[i] - adapter->shape_db[i];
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
    adapter->deviation_db = sqrt(variance);

    step_db = fw_grid_smooth(&scratch, grid, step_db, step_octaves);
    for (size_t i = 0; i < grid->count; i++) {
        ideal->gain_db[i] = adapter->shape_db[i] + step_db[i];
    }
    return true;
}

/** Takes the result as the new correction, unless the change is too small to bother with. */
static bool adopt(FwAdaptiveEq *adapter, const FwBounded *result, FwAudio *taps)
{
    const FwGrid *grid = &adapter->frame.grid;
    double change_db = 0;
    for (size_t i = 0; i < grid->count; i++) {
        change_db = fmax(change_db, fabs(result->goal.gain_db[i] - adapter->shape_db[i]));
    }
    if (change_db < least_update_db) {
        return false;
    }
    memcpy(adapter->shape_db, result->goal.gain_db, grid->count * sizeof *adapter->shape_db);

    const FwFir fir = result->filter->outputs->stages->fir;
    const double gain =
        fw_db_to_gain(fmin(adapter->most_mean_db - result->mean_db, -result->peak_db - safety_db));
    *taps = fw_audio_new(grid->rate_hz, 1, fir.count);
    for (size_t n = 0; n < fir.count; n++) {
        taps->samples[n] = (float)(gain * fir.taps[n]);
    }
    return true;
}

bool fw_adaptive_eq_take_correction(FwAdaptiveEq *adapter, FwAudio *taps)
{
    const FwGrid *grid = &adapter->frame.grid;
    if (fw_adaptive_eq_status(adapter).state != FW_ADAPTIVE_EQ_ADAPTING ||
        adapter->frames_since_update < fw_seconds_to_frames(update_seconds, grid->rate_hz)) {
        return false;
    }
    adapter->frames_since_update = 0;

    FW_SCRATCH(scratch);
    const FwSurvey *survey = survey_model(&scratch, adapter);
    if (!survey) {
        return false;
    }
    const FwIdealGain ideal = fw_ideal_gain_plain(&scratch, survey);
    FwBounded result;
    if (!step_towards(adapter, survey, &ideal) ||
        !fw_realise_bounded(&scratch, &adapter->frame, &ideal, fw_realise_minimum_phase, &result,
                            NULL)) {
        return false;
    }
    const bool adopted = adopt(adapter, &result, taps);
    fw_profile_free(result.filter);
    return adopted;
}
