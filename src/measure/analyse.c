#include "measure/analyse.h"

#include "base/log.h"
#include "base/numbers.h"
#include "measure/checks/response_checks.h"
#include "measure/checks/sample_checks.h"
#include "measure/checks/snr.h"
#include "measure/kinds/line_up.h"
#include "measure/kinds/table.h"
#include "measure/sync/alignment.h"
#include "measure/sync/timing.h"

#include <stdio.h>

/** Whether to go on after a check, which has set `failure` if it did not pass. */
static bool survives(bool passed, bool force, FwFailure *failure)
{
    if (!passed && force) {
        fw_log_warning("%s", failure->error.message);
        failure->refusal = FW_REFUSAL_NONE;
    }
    return passed || force;
}

/** Outside the stimulus's band a response is whatever the regularisation left. */
static void distrust_outside(FwCurve *snr, FwRange band_hz)
{
    for (size_t i = 0; i < snr->count; i++) {
        if (snr->hz[i] < band_hz.low || snr->hz[i] > band_hz.high) {
            snr->value[i] = fw_snr_db(0, 1);
        }
    }
}

static FwTakeRow read_row(const FwAlignment *alignment, FwMeasurement *measurement, size_t index)
{
    const FwTake *take = &alignment->take;
    const FwStimulus *stimulus = take->stimulus;
    const FwTechnique *technique = fw_technique_of(stimulus->spec.kind);
    const FwPart *part = &stimulus->rows[index];
    FwTakeRow row = {
        .played = stimulus->audio.samples + part->first,
        .heard = take->heard + part->first,
        .frames = part->frames,
        .amplitude = fw_db_to_gain(part->level_dbfs),
        .response = fw_audio_channel(&measurement->response, index),
        .level = &measurement->levels[index],
    };
    row.level->level_dbfs = part->level_dbfs;
    technique->read(take, &row);
    if (!alignment->knows_noise && !technique->magnitude_only) {
        fw_curve_free(&row.level->snr);
        row.level->snr = fw_snr_from_tail(row.response, take->shape.response_frames, take->rate_hz);
    }
    distrust_outside(&row.level->snr, (FwRange){measurement->low_hz, measurement->high_hz});
    return row;
}

static bool judge(const FwEvidence *evidence, FwFailure *failure)
{
    static bool (*const checks[])(const FwEvidence *, FwFailure *) = {
        fw_check_timing, fw_check_gain, fw_check_bands, fw_check_clicks, fw_check_noise,
    };
    /* A line-up is there to put these right, so it has to give its figures. */
    const bool force =
        evidence->options->force || evidence->take->stimulus->spec.kind == FW_STIMULUS_LINE_UP;
    fw_sort_levels(evidence);
    if (!survives(fw_check_presence(evidence, failure), evidence->options->force, failure)) {
        return false;
    }
    for (size_t i = 0; i < FW_COUNT(checks); i++) {
        if (!survives(checks[i](evidence, failure), force, failure)) {
            return false;
        }
    }
    fw_warn_of_gain(evidence);
    evidence->measurement->levels[evidence->measurement->main_level].lost = false;
    return true;
}

static double path_gain(const FwAnalysisOptions *options)
{
    return fw_db_to_gain(options->gain_db) * (options->inverted ? -1 : 1);
}

/** Refers levels, gains and times to the output. */
static void take_out_path(FwMeasurement *measurement, const FwAlignment *alignment,
                          const FwAnalysisOptions *options)
{
    const FwAudio *response = &measurement->response;
    const double gain = measurement->magnitude_only ? fabs(path_gain(options)) : path_gain(options);
    for (size_t n = 0; n < response->channels * response->frames; n++) {
        response->samples[n] = (float)(response->samples[n] / gain);
    }
    for (size_t i = 0; i < response->channels; i++) {
        measurement->levels[i].level_dbfs += options->gain_db;
    }

    const double lead_frames = (double)alignment->take.lead_frames;
    const double arrival_frames =
        measurement->magnitude_only
            ? lead_frames
            : fw_arrival_frames(fw_measurement_impulse(measurement), response->frames,
                                response->rate_hz,
                                &measurement->levels[measurement->main_level].snr);
    measurement->start_seconds =
        alignment->delay_seconds - options->delay_seconds - lead_frames / response->rate_hz;
    measurement->arrival_seconds = measurement->start_seconds + arrival_frames / response->rate_hz;
}

static bool read_trailer(const FwTake *take, const FwAnalysisOptions *options,
                         FwMeasurement *measurement, FwError *error)
{
    const FwStimulus *stimulus = take->stimulus;
    const FwPart *part = &stimulus->trailer;
    if (part->frames == 0) {
        return true;
    }
    FW_SCRATCH(scratch);
    float *played = fw_excerpt(&scratch, &stimulus->audio, (ptrdiff_t)part->first, part->frames);
    const float gain = (float)path_gain(options);
    for (size_t n = 0; n < part->frames; n++) {
        played[n] *= gain;
    }
    return fw_trailer_of(stimulus->spec.kind)
        ->analyse(&stimulus->spec, options, played, take->heard + part->first + take->lead_frames,
                  part->frames, measurement, error);
}

static FwMeasurement *measure(const FwAlignment *alignment, const FwAudio *recording,
                              const FwAnalysisOptions *options, FwFailure *failure)
{
    const FwTake *take = &alignment->take;
    const FwStimulusSpec *spec = &take->stimulus->spec;
    FwMeasurement *measurement =
        fw_measurement_new(take->rate_hz, take->stimulus->row_count, take->shape.response_frames);
    measurement->drift_ppm = alignment->drift_ppm;
    measurement->low_hz = spec->band_hz.low;
    measurement->high_hz = fmin(spec->band_hz.high, recording->rate_hz / 2);
    measurement->magnitude_only = fw_technique_of(spec->kind)->magnitude_only;
    measurement->line_up =
        fw_line_up(take, fw_peak(recording->samples, recording->frames), options->sensitivity_dbfs);
    snprintf(measurement->origin, FW_ORIGIN_SIZE, "%s", fw_stimulus_name(spec->kind));

    FwTakeRow rows[FW_MAX_LEVELS];
    for (size_t i = 0; i < take->stimulus->row_count; i++) {
        rows[i] = read_row(alignment, measurement, i);
    }
    const FwEvidence evidence = {
        .take = take,
        .rows = rows,
        .options = options,
        .measurement = measurement,
        .heard_from_seconds = alignment->delay_seconds - (double)take->lead_frames / take->rate_hz,
        .range_db = alignment->range_db,
    };
    if (judge(&evidence, failure)) {
        take_out_path(measurement, alignment, options);
        if (read_trailer(take, options, measurement, &failure->error)) {
            return measurement;
        }
    }
    fw_measurement_free(measurement);
    return NULL;
}

static bool check_xruns(unsigned xruns, FwFailure *failure)
{
    return xruns == 0 || FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED, "%u xrun%s during the take",
                                   xruns, xruns == 1 ? "" : "s");
}

static FwMeasurement *analyse(const FwStimulus *stimulus, const FwAudio *recording,
                              const FwAnalysisOptions *options, FwFailure *failure)
{
    FW_SCRATCH(scratch);
    const bool force = options->force;
    FwAlignment alignment;
    if (!survives(check_xruns(options->xruns, failure), force, failure) ||
        !fw_align(&scratch, stimulus, recording, options, &alignment, failure) ||
        !survives(fw_check_clipping(&alignment, recording, failure), force, failure) ||
        !survives(fw_check_gaps(&alignment, recording, failure), force, failure)) {
        return NULL;
    }
    return measure(&alignment, recording, options, failure);
}

FwMeasurement *fw_analyse(const FwStimulus *stimulus, const FwAudio *recording,
                          const FwAnalysisOptions *options, FwRefusal *refusal, FwError *error)
{
    FwFailure failure = {0};
    FwMeasurement *measurement = analyse(stimulus, recording, options, &failure);
    if (refusal) {
        *refusal = failure.refusal;
    }
    if (error && !measurement) {
        *error = failure.error;
    }
    return measurement;
}
