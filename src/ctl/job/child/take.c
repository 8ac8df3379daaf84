#include "ctl/job/child/take.h"

#include "base/clock.h"
#include "base/log.h"
#include "design/system/takes.h"
#include "measure/generator.h"
#include "measure/recovery.h"

#include <stdio.h>

static const double retry_step_db = 6;
static const double low_volume_db = -10;

/** No amplifier goes into standby sooner than this. */
static const double awake_s = 60;

/** What a recording holds after a sound that is known to come late. */
static const double spare_latency_s = 0.5;

typedef struct Attempt {
    FwStimulusSpec spec; /**< Once it has been played, with its automatic values filled in. */
    FwMargins margins;
    FwMeasurement *measurement;
    FwFindings findings;
} Attempt;

static FwOutputHistory *history_of(FwChild *child, int channel)
{
    return &child->outputs[channel - 1];
}

static bool is_awake(FwChild *child, int channel)
{
    const double played_s = history_of(child, channel)->played_s;
    return played_s > 0 && fw_clock_seconds() - played_s < awake_s;
}

static void analyse(const FwTakePlan *plan, const FwStimulus *stimulus, const FwPlayback *playback,
                    Attempt *attempt)
{
    FwFindings *findings = &attempt->findings;
    attempt->measurement =
        fw_analyse_with_findings(stimulus, &playback->recording, &playback->options, findings);
    const bool is_faint = findings->refusal == FW_REFUSAL_NO_INPUT ||
                          findings->refusal == FW_REFUSAL_SILENT ||
                          findings->refusal == FW_REFUSAL_NOISY;
    if (is_faint && playback->options.gain_db < low_volume_db) {
        const FwError cause = findings->error;
        fw_error_set(&findings->error, cause.status,
                     "%s (the volume and trim take %.0f dB off the stimulus)", cause.message,
                     -playback->options.gain_db);
    }
    if (attempt->measurement) {
        fw_measurement_shift(attempt->measurement,
                             findings->reference_seconds - playback->reference_trim_seconds);
        attempt->measurement->time_base = FW_TIME_COMMON;
        fw_take_record_crossover(attempt->measurement, plan->laid, (size_t)plan->channel - 1);
    }
}

static void play(FwChild *child, const FwTakePlan *plan, Attempt *attempt)
{
    fw_child_progress(child, 0, "%s, %s", plan->label, plan->title.text);
    FwFindings *findings = &attempt->findings;
    FwStimulus stimulus = {0};
    FwPlayback playback = {0};
    *findings = (FwFindings){0};
    attempt->measurement = NULL;
    if (fw_stimulus_make(&stimulus, &attempt->spec, child->request.rate_hz, &findings->error) &&
        fw_playback_run(&playback, child, plan, &stimulus, attempt->margins, &findings->error)) {
        analyse(plan, &stimulus, &playback, attempt);
        attempt->spec = stimulus.spec;
        attempt->spec.wake_seconds = 0;
        history_of(child, plan->channel)->played_s = fw_clock_seconds();
    } else if (playback.path_changed) {
        findings->refusal = FW_REFUSAL_INTERRUPTED;
    }
    fw_playback_release(&playback);
    fw_stimulus_release(&stimulus);
    if (findings->refusal != FW_REFUSAL_NONE) {
        fw_child_say(FW_MESSAGE("/measure/refused", FW_NUMBER(plan->channel),
                                FW_TEXT(findings->error.message)));
    }
}

/** The plan's stimulus, changed as this output's earlier takes had to be. */
static Attempt first_attempt(FwChild *child, const FwTakePlan *plan)
{
    const FwOutputHistory *history = history_of(child, plan->channel);
    Attempt attempt = {
        plan->spec,
        {history->latency_s, fmax(child->request.values.max_latency_s, history->latency_s)},
        NULL,
        {0}};
    FwStimulusSpec *spec = &attempt.spec;
    spec->reference = plan->route == FW_ROUTE_DIRECT ? spec->reference : 0;
    spec->wake_seconds = is_awake(child, plan->channel) ? 0 : spec->wake_seconds;
    FwStimulus planned;
    if (history->shortfall_db > 0 &&
        fw_stimulus_plan(&planned, spec, child->request.rate_hz, NULL)) {
        *spec = fw_lengthened(planned.spec, history->shortfall_db);
    }
    return attempt;
}

static void recover(FwChild *child, const FwTakePlan *plan, FwRecovery recovery, Attempt *attempt)
{
    switch (recovery) {
    case FW_RECOVERY_WAKE:
        attempt->spec.wake_seconds = 2 * plan->spec.wake_seconds;
        break;
    case FW_RECOVERY_WAIT:
        attempt->margins.before_s = FW_LONGEST_LATENCY_SECONDS;
        attempt->margins.after_s = fmax(attempt->margins.after_s, FW_LONGEST_LATENCY_SECONDS);
        break;
    case FW_RECOVERY_LENGTHEN:
        history_of(child, plan->channel)->shortfall_db = attempt->findings.shortfall_db;
        attempt->spec = fw_lengthened(attempt->spec, attempt->findings.shortfall_db);
        break;
    case FW_RECOVERY_REPEAT:
    case FW_RECOVERY_NONE:
    case FW_RECOVERY_KINDS:
        break;
    }
}

/** Only noise raises the level, by one step. Silence may be a microphone that is unplugged. */
static double next_level(const FwChild *child, double chosen_dbfs, double tried_dbfs,
                         FwRefusal refusal)
{
    switch (refusal) {
    case FW_REFUSAL_NOISY:
        return fmin(fmin(tried_dbfs, chosen_dbfs) + retry_step_db,
                    child->request.values.status.max_level_dbfs);
    case FW_REFUSAL_CLIPPED:
    case FW_REFUSAL_COMPRESSED:
        return tried_dbfs - retry_step_db;
    default:
        return tried_dbfs;
    }
}

/** Moves the attempt's measurement to `best` if it has fewer warnings, or else drops it. */
static void keep_better(Attempt *best, Attempt *attempt)
{
    if (attempt->measurement && (!best->measurement || fw_weigh_warnings(&attempt->findings) <=
                                                           fw_weigh_warnings(&best->findings))) {
        fw_measurement_free(best->measurement);
        *best = *attempt;
    } else {
        fw_measurement_free(attempt->measurement);
    }
    attempt->measurement = NULL;
}

static void conclude(FwChild *child, const FwTakePlan *plan, const Attempt *best, bool waited)
{
    char prefix[sizeof plan->title.text + sizeof ": "];
    snprintf(prefix, sizeof prefix, "%s: ", plan->title.text);
    fw_findings_log(&best->findings, prefix);
    const double latency_s = best->findings.delay_seconds;
    if (waited && latency_s > child->request.values.max_latency_s) {
        history_of(child, plan->channel)->latency_s = latency_s + spare_latency_s;
        fw_log_warning(
            "%sthe sound comes %.1f s late; set /measure/max-latency above that to save a take",
            prefix, latency_s);
    }
    child->steps_done++;
}

/* Each recovery is tried once, and does not count among the plan's tries. */
FwMeasurement *fw_take(FwChild *child, const FwTakePlan *plan, FwError *error)
{
    Attempt attempt = first_attempt(child, plan);
    Attempt best = {0};
    bool spent[FW_RECOVERY_KINDS] = {[FW_RECOVERY_NONE] = true};
    spent[FW_RECOVERY_LENGTHEN] = history_of(child, plan->channel)->shortfall_db > 0;
    for (int tries = 1;;) {
        play(child, plan, &attempt);
        const FwRefusal refusal = attempt.findings.refusal;
        const bool has_failed = !attempt.measurement && refusal == FW_REFUSAL_NONE;
        const FwRecovery recovery =
            has_failed ? FW_RECOVERY_NONE : fw_recovery_for(&attempt.spec, &attempt.findings);
        keep_better(&best, &attempt);
        if (!spent[recovery]) {
            spent[recovery] = true;
            recover(child, plan, recovery, &attempt);
        } else if (best.measurement) {
            conclude(child, plan, &best, spent[FW_RECOVERY_WAIT]);
            return best.measurement;
        } else if (!has_failed &&
                   !(plan->can_forgo_reference && refusal == FW_REFUSAL_NO_REFERENCE) &&
                   tries++ < plan->tries) {
            attempt.spec.level_dbfs =
                next_level(child, plan->spec.level_dbfs, attempt.spec.level_dbfs, refusal);
        } else {
            child->refusal = refusal;
            fw_error_set(error, attempt.findings.error.status, "%s: %s", plan->title.text,
                         attempt.findings.error.message);
            return NULL;
        }
    }
}
