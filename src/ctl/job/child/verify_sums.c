/* Each input through all the loudspeakers that it reaches, and left and right together. */
#include "base/log.h"
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/verification.h"
#include "design/system/prediction.h"
#include "design/system/reversal.h"

/** All that a prediction of the signal needs takes of. */
static FwSet outputs_for(const FwVerification *verification, FwSignal signal)
{
    return fw_signal_reach(signal, verification->laid) |
           (verification->rival ? fw_signal_reach(signal, verification->rival) : 0) |
           fw_system_outputs_of(&verification->system, fw_signal_inputs(signal));
}

static bool is_sum(const FwVerification *verification, FwSignal signal)
{
    const FwSet reached = fw_signal_reach(signal, verification->laid);
    return reached && (fw_set_count(outputs_for(verification, signal)) > 1 ||
                       fw_profile_has_path_to(verification->laid, fw_set_first(reached)));
}

/** An output that is not chosen and was never measured may have no loudspeaker. */
void fw_verify_choose_sums(FwVerification *verification)
{
    const FwSet chosen = verification->chosen;
    const FwSet known = chosen | fw_child_measured_outputs(verification->child);
    FwSignal signals[FW_MAX_SIGNALS];
    const size_t count = fw_system_signals(&verification->system, signals);
    verification->played = chosen;
    for (size_t s = 0; s < count; s++) {
        const FwSet outputs = outputs_for(verification, signals[s]);
        /* Who asks about one side is not played the other, unless a new design is at stake. */
        const bool is_asked =
            signals[s].count == 1 || verification->rival || !(outputs & ~verification->played);
        if (is_sum(verification, signals[s]) && (outputs & chosen) && !(outputs & ~known) &&
            is_asked) {
            verification->sums[verification->sum_count++] = signals[s];
            verification->played |= outputs;
        }
    }
}

/** A sum is about timing, which a ladder, steps and bursts take long to tell or do not. */
static FwStimulusSpec plain_stimulus(FwStimulusSpec spec)
{
    spec.levels_dbfs = (FwLadder){0};
    if (spec.kind == FW_STIMULUS_STEPS || spec.kind == FW_STIMULUS_VOLTERRA) {
        spec = (FwStimulusSpec){FW_STIMULUS_SWEEP, spec.level_dbfs, .band_hz = spec.band_hz,
                                .brief = true, .wake_seconds = spec.wake_seconds};
    }
    return spec;
}

static FwMeasurement *play(FwVerification *verification, FwSignal signal, FwError *error)
{
    const FwSystem *system = &verification->takes.system;
    const FwSet reached = fw_signal_reach(signal, verification->laid);
    const FwSet mains = reached & ~fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    const FwSet own = mains & fw_system_outputs_of(system, fw_signal_inputs(signal));
    FwTakePlan plan = fw_timed_takes_plan(&verification->takes,
                                          fw_set_first(own ? own : (mains ? mains : reached)));
    plan.route = FW_ROUTE_SUM;
    plan.signal = signal;
    plan.spec = plain_stimulus(verification->takes.plan.spec);
    plan.spec = own ? plan.spec : fw_stimulus_for_subwoofer(plan.spec);
    plan.title = fw_system_signal_title(&verification->system, signal);
    plan.label = "verifying the sum";
    return fw_take(verification->child, &plan, error);
}

/** Analysis takes an output's trims out of its take, but in a sum they are heard. */
static void restore_trim(FwMeasurement *take, const FwTrim *trim)
{
    const float gain = (float)((trim->inverted ? -1 : 1) * fw_db_to_gain(trim->gain_db));
    for (size_t i = 0; i < take->response.channels * take->response.frames; i++) {
        take->response.samples[i] *= gain;
    }
    fw_measurement_shift(take, trim->delay_ms / 1000);
}

static void judge(FwVerification *verification, size_t sum, const FwPrediction *plain,
                  const FwPrediction *rivals)
{
    FW_SCRATCH(scratch);
    const FwSignal signal = verification->sums[sum];
    const size_t index = fw_prediction_find(plain, signal);
    if (index == FW_NONE) {
        return;
    }
    const FwSignalPrediction *predicted = &plain->signals[index];
    const size_t rival = fw_prediction_find(rivals, signal);
    /* Without phases the rival would be credited with a perfect sum. */
    const bool has_rival =
        rival != FW_NONE && predicted->timed && fw_signal_reach(signal, verification->rival);
    const FwVerified row = {
        predicted->title,
        signal.count == 2,
        predicted->before.deviation_db,
        predicted->after.deviation_db,
        fw_prediction_judge(&scratch, plain, index, verification->summed[sum]).deviation_db,
        has_rival ? rivals->signals[rival].before.deviation_db : NAN};
    fw_child_say(FW_MESSAGE("/verify/sum", FW_TEXT(row.title.text), FW_NUMBER(row.before_db),
                            FW_NUMBER(row.predicted_db), FW_NUMBER(row.after_db)));
    if (signal.count == 2 || predicted->timed) {
        verification->verdict->rows[verification->verdict->count++] = row;
    }
    FW_EACH (n, signal.count == 1 ? predicted->outputs : 0) {
        verification->covered |= predicted->timed ? fw_set_of(n) : 0;
        /* In a joint design one loudspeaker has no target, and stands for its first input. */
        const FwSet inputs = fw_system_inputs_of(&verification->system, fw_set_of(n));
        if (fw_profile_has_path_to(verification->laid, n) &&
            fw_set_first(inputs) == signal.inputs[0]) {
            verification->outputs[n] = row;
            verification->judged |= fw_set_of(n);
        }
    }
}

static void warn_of_reversal(const FwVerification *verification, const FwReversal *reversal)
{
    const FwSystem *system = &verification->system;
    const FwTitle title = fw_system_output_title(system, reversal->output);
    const bool by_trim =
        verification->child->request.values.controls.trims[reversal->output].inverted;
    char other[sizeof title.text + sizeof " or "] = "";
    if (reversal->other != FW_NONE) {
        snprintf(other, sizeof other, "%s or ",
                 fw_system_output_title(system, reversal->other).text);
    }
    fw_log_warning("%s%s seems to play in reversed polarity, and cancels other loudspeakers: here "
                   "the sum is %.1f dB from the target, and the other way round it would be %.1f "
                   "dB; %s",
                   other, title.text, reversal->deviation_db, reversal->reversed_db,
                   by_trim ? "turn its polarity trim off"
                           : "check its wires and its phase switch, or run a new session");
}

bool fw_verify_sums(FwVerification *verification, FwError *error)
{
    FW_SCRATCH(scratch);
    for (size_t sum = 0; sum < verification->sum_count; sum++) {
        verification->summed[sum] = play(verification, verification->sums[sum], error);
        if (!verification->summed[sum]) {
            return false;
        }
    }
    FwLoudspeaker loudspeakers[FW_MAX_CHANNELS] = {0};
    FW_EACH (n, verification->played) {
        restore_trim(verification->direct[n],
                     &verification->child->request.values.controls.trims[n]);
        loudspeakers[n] = (FwLoudspeaker){(const FwMeasurement **)&verification->direct[n], 1};
    }
    FwPredictionRequest request = {verification->laid, loudspeakers,
                                   verification->laid->output_count, verification->rival};
    FwPrediction *plain = FW_TAKE(&scratch, FwPrediction, 1);
    FwPrediction *rivals = FW_TAKE(&scratch, FwPrediction, 1);
    if (request.rival && !fw_prediction_make(&scratch, &request, rivals, error)) {
        return false;
    }
    request.rival = NULL;
    FwReversal reversal;
    if (!fw_prediction_make(&scratch, &request, plain, error) ||
        !fw_find_reversal(&request, plain, &reversal, error)) {
        return false;
    }
    for (size_t sum = 0; sum < verification->sum_count; sum++) {
        judge(verification, sum, plain, rivals);
    }
    if (reversal.output != FW_NONE) {
        warn_of_reversal(verification, &reversal);
    }
    return true;
}
