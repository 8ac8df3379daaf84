#include "measure/analyse.h"

#include "base/log.h"
#include "base/numbers.h"
#include "measure/checks/accuracy.h"
#include "measure/checks/leak_check.h"
#include "measure/checks/lone_mark.h"
#include "measure/checks/response_checks.h"
#include "measure/checks/sample_checks.h"
#include "measure/checks/snr.h"
#include "measure/checks/standby.h"
#include "measure/checks/steadiness.h"
#include "measure/kinds/line_up.h"
#include "measure/kinds/table.h"
#include "measure/memory_need.h"
#include "measure/sync/alignment.h"
#include "measure/sync/timing.h"

#include <stdio.h>

/** Whether to go on after a check, which has set `findings` if it did not pass. */
static bool survives(bool passed, bool force, FwFindings *findings)
{
    if (!passed && force) {
        fw_log_warning("%s", findings->error.message);
        findings->refusal = FW_REFUSAL_NONE;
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
        fw_curve_free(&row.steady_snr);
    }
    distrust_outside(&row.level->snr, (FwRange){measurement->low_hz, measurement->high_hz});
    return row;
}

static bool judge(const FwEvidence *evidence, FwFindings *findings)
{
    static bool (*const checks[])(const FwEvidence *, FwFindings *) = {
        fw_check_timing, fw_check_subwoofer_standby, fw_check_gain, fw_check_bands, fw_check_clicks,
    };
    /* A line-up is there to put these right, so it has to give its figures. */
    const bool is_line_up = evidence->take->stimulus->spec.kind == FW_STIMULUS_LINE_UP;
    const bool force = evidence->options->force || is_line_up;
    fw_sort_levels(evidence);
    if (!survives(fw_check_presence(evidence, findings), force && !is_line_up, findings) ||
        !survives(fw_check_standby(evidence, findings), evidence->options->force, findings)) {
        return false;
    }
    for (size_t i = 0; i < FW_COUNT(checks); i++) {
        if (!survives(checks[i](evidence, findings), force, findings)) {
            return false;
        }
    }
    const bool has_leak = fw_judge_leak(evidence, findings);
    if (!is_line_up) {
        const FwRange band_hz = fw_loudspeaker_band(evidence);
        fw_judge_accuracy(evidence, band_hz, findings);
        fw_judge_steadiness(evidence, band_hz, has_leak, findings);
    }
    if (!survives(fw_check_noise(evidence, findings), force, findings)) {
        return false;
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
    measurement->start_seconds = alignment->delay_seconds - alignment->reference_seconds -
                                 options->delay_seconds - lead_frames / response->rate_hz;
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
                              const FwAnalysisOptions *options, FwFindings *findings)
{
    const FwTake *take = &alignment->take;
    const FwStimulusSpec *spec = &take->stimulus->spec;
    FwMeasurement *measurement =
        fw_measurement_new(take->rate_hz, take->stimulus->row_count, take->shape.response_frames);
    measurement->drift_ppm = alignment->drift_ppm;
    measurement->low_hz = spec->band_hz.low;
    measurement->high_hz = fmin(spec->band_hz.high, recording->rate_hz / 2);
    measurement->magnitude_only = fw_technique_of(spec->kind)->magnitude_only;
    const FwAudio sound = fw_while_sounding(alignment, recording);
    measurement->line_up =
        fw_line_up(take, fw_peak(sound.samples, sound.frames), options->sensitivity_dbfs);
    measurement->line_up.hum_hz = alignment->hum.hz;
    measurement->line_up.hum_dbfs = alignment->hum.level_dbfs;
    measurement->reference = alignment->reference;
    findings->reference_seconds = alignment->reference_seconds;
    measurement->time_base = spec->reference ? FW_TIME_COMMON : FW_TIME_UNKNOWN;
    snprintf(measurement->origin, FW_ORIGIN_SIZE, "%s", fw_stimulus_name(spec->kind));

    FwTakeRow rows[FW_MAX_LEVELS];
    for (size_t i = 0; i < take->stimulus->row_count; i++) {
        rows[i] = read_row(alignment, measurement, i);
    }
    FwEvidence evidence = {
        .take = take,
        .rows = rows,
        .options = options,
        .measurement = measurement,
        .heard_from_seconds = alignment->delay_seconds - (double)take->lead_frames / take->rate_hz,
        .range_db = alignment->range_db,
    };
    FW_SCRATCH(scratch);
    fw_evidence_add_marks(&scratch, &evidence);
    const bool trusted = judge(&evidence, findings);
    for (size_t i = 0; i < take->stimulus->row_count; i++) {
        fw_curve_free(&rows[i].steady_snr);
    }
    if (trusted) {
        take_out_path(measurement, alignment, options);
        if (read_trailer(take, options, measurement, &findings->error)) {
            return measurement;
        }
    }
    fw_measurement_free(measurement);
    return NULL;
}

static bool check_xruns(unsigned xruns, FwFindings *findings)
{
    return xruns == 0 || FW_REFUSE(findings, FW_REFUSAL_INTERRUPTED, "%u xrun%s during the take",
                                   xruns, xruns == 1 ? "" : "s");
}

/** Faint hum is in most recordings and not worth a word. Loud hum may be behind a refusal. */
static void tell_of_hum(const FwHum *hum, const FwAudio *recording, FwFindings *findings)
{
    const double faint_db = -60;
    const double loud_db = -12;
    const FwStretch all = {recording->samples, recording->frames};
    const double level_db =
        hum->level_dbfs - fw_gain_to_db(fw_sustained_peak(all, recording->rate_hz));
    if (level_db > faint_db) {
        fw_findings_warn(findings, FW_WARNING_HUM, "mains hum of %.0f Hz at %.0f dBFS was left out",
                         hum->hz, hum->level_dbfs);
    }
    if (level_db > loud_db && findings->refusal != FW_REFUSAL_NONE) {
        const FwError cause = findings->error;
        fw_error_set(&findings->error, cause.status,
                     "%s (it also holds loud mains hum, at %.0f dBFS)", cause.message,
                     hum->level_dbfs);
    }
}

static FwMeasurement *analyse(const FwStimulus *stimulus, const FwAudio *recording,
                              const FwAnalysisOptions *options, FwHum *hum, FwFindings *findings)
{
    FW_SCRATCH(scratch);
    FwAlignment alignment = {.hum = *hum};
    const bool is_whole =
        fw_align(&scratch, stimulus, recording, options, &alignment, findings) &&
        survives(fw_check_clipping(&alignment, recording, findings), options->force, findings) &&
        survives(fw_check_gaps(&alignment, recording, findings), options->force, findings);
    *hum = alignment.hum;
    findings->delay_seconds = alignment.delay_seconds;
    return is_whole ? measure(&alignment, recording, options, findings) : NULL;
}

FwMeasurement *fw_analyse_with_findings(const FwStimulus *stimulus, const FwAudio *recording,
                                        const FwAnalysisOptions *options, FwFindings *findings)
{
    *findings = (FwFindings){0};
    if (!survives(check_xruns(options->xruns, findings), options->force, findings) ||
        !fw_check_recording(stimulus, recording, findings) ||
        !fw_check_take_memory(fw_analysis_bytes(stimulus, recording->rate_hz, recording->frames),
                              &findings->error)) {
        return NULL;
    }
    FwHum hum = {NAN, NAN};
    FwMeasurement *measurement = analyse(stimulus, recording, options, &hum, findings);
    if (findings->refusal != FW_REFUSAL_NONE && findings->refusal != FW_REFUSAL_CLIPPED) {
        fw_explain_lone_mark(stimulus, recording, findings);
    }
    if (!isnan(hum.hz)) {
        tell_of_hum(&hum, recording, findings);
    }
    return measurement;
}

FwMeasurement *fw_analyse(const FwStimulus *stimulus, const FwAudio *recording,
                          const FwAnalysisOptions *options, FwError *error)
{
    FwFindings findings;
    FwMeasurement *measurement = fw_analyse_with_findings(stimulus, recording, options, &findings);
    if (measurement) {
        fw_findings_log(&findings, "");
    } else if (error) {
        *error = findings.error;
    }
    return measurement;
}
