/* /verify/run. */
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/steps.h"
#include "ctl/job/child/verification.h"
#include "ctl/state/takes.h"
#include "design/system/inference.h"

#include <libgen.h>

/** Of all outputs in turn, those that were never measured may have no loudspeaker. */
static FwSet choose_outputs(const FwChild *child, const FwProfile *laid)
{
    if (child->request.values.measure_channel > 0) {
        return fw_child_chosen_outputs(child);
    }
    const FwSet measured = fw_child_measured_outputs(child);
    FwSet chosen = 0;
    FW_EACH (n, measured ? measured : fw_child_outputs(child)) {
        chosen |= fw_profile_is_silent(laid, n) ? 0 : fw_set_of(n);
    }
    return chosen;
}

/** By itself, a loudspeaker of a joint design tells nothing but how it takes level. */
static FwSet choose_alone(const FwVerification *verification, const FwStimulusSpec *spec)
{
    const bool is_about_level = spec->levels_dbfs.step != 0 || spec->kind == FW_STIMULUS_STEPS;
    FwSet summed = 0;
    for (size_t sum = 0; sum < verification->sum_count && !is_about_level; sum++) {
        FW_EACH (n, verification->chosen) {
            const FwSet inputs = fw_system_inputs_of(&verification->system, fw_set_of(n));
            const bool stands_for_it =
                fw_signal_inputs(verification->sums[sum]) == fw_set_of(fw_set_first(inputs));
            summed |=
                stands_for_it && fw_profile_has_path_to(verification->laid, n) ? fw_set_of(n) : 0;
        }
    }
    return verification->chosen & ~summed;
}

static bool begin(FwVerification *verification, int tries, FwError *error)
{
    FwChild *child = verification->child;
    FwTakePlan plan = {verification->laid, .spec = child->request.values.stimulus, .tries = tries,
                       .label = "verifying without the equaliser"};
    if (plan.spec.kind == FW_STIMULUS_LINE_UP) {
        plan.spec.kind = FW_STIMULUS_SWEEP;
    }
    verification->chosen = choose_outputs(child, plan.laid);
    if (!verification->chosen) {
        return FW_FAIL(error, FW_ERR_REFUSED, "no input feeds a measured output");
    }
    if (!fw_system_of(plan.laid, NULL, &verification->system, error)) {
        return false;
    }
    fw_verify_choose_sums(verification);
    verification->alone = choose_alone(verification, &plan.spec);
    child->steps =
        child->steps_done + (int)(fw_set_count(verification->played) +
                                  fw_set_count(verification->alone) + verification->sum_count);
    return fw_timed_takes_begin(child, &verification->takes, &plan,
                                verification->sum_count > 0 ? verification->played : 0, error);
}

/** Whatever else its folder holds is of another profile, or of another place. */
static bool store_afresh(const FwMeasurement *take, FwFilePath path, FwError *error)
{
    FwFilePath copy = path;
    const char *folder = dirname(copy.text);
    return fw_state_delete(folder, error) && fw_folder_make(folder, error) &&
           fw_measurement_save(take, path.text, error);
}

static bool store(const FwVerification *verification, FwError *error)
{
    const char *state = verification->child->request.state.text;
    const uint64_t hash = verification->child->profile_hash;
    bool stored = fw_state_delete(fw_verified_sums_folder(state).text, error);
    FW_EACH (n, verification->played) {
        const int channel = (int)n + 1;
        stored = stored &&
                 store_afresh(verification->direct[n], fw_uncorrected_path(state, hash, channel),
                              error) &&
                 (!verification->through[n] ||
                  fw_measurement_save(verification->through[n],
                                      fw_verification_path(state, hash, channel).text, error));
    }
    for (size_t sum = 0; stored && sum < verification->sum_count; sum++) {
        stored = store_afresh(
            verification->summed[sum],
            fw_verified_sum_path(state, hash, fw_signal_name(verification->sums[sum]).text), error);
    }
    return stored;
}

static void conclude(const FwVerification *verification)
{
    FwVerdict *verdict = verification->verdict;
    FW_EACH (n, verification->judged & verification->chosen) {
        const FwVerified *row = &verification->outputs[n];
        fw_child_say(FW_MESSAGE("/verify/result", FW_NUMBER(n + 1), FW_NUMBER(row->before_db),
                                FW_NUMBER(row->predicted_db), FW_NUMBER(row->after_db)));
        if (!fw_set_has(verification->covered, n)) {
            verdict->rows[verdict->count++] = *row;
        }
    }
    const FwVerified mean = fw_verdict_mean(verdict);
    fw_child_summarise(verification->child,
                       "the deviation is %.2f dB before, %.2f dB predicted, %.2f dB after",
                       mean.before_db, mean.predicted_db, mean.after_db);
}

static void free_takes(const FwVerification *verification)
{
    FW_EACH (n, verification->played) {
        fw_measurement_free(verification->direct[n]);
        fw_measurement_free(verification->through[n]);
    }
    for (size_t sum = 0; sum < verification->sum_count; sum++) {
        fw_measurement_free(verification->summed[sum]);
    }
}

bool fw_step_verify(FwChild *child, const FwProfile *rival, int tries, FwError *error)
{
    FW_SCRATCH(scratch);
    FwProfile *laid = fw_child_lay_out_with_target(child, error);
    FwVerification *verification = FW_TAKE(&scratch, FwVerification, 1);
    *verification =
        (FwVerification){child, laid, rival, .verdict = FW_TAKE(&scratch, FwVerdict, 1)};
    bool verified = laid && begin(verification, tries, error);
    FW_EACH (n, verification->played) {
        verified = verified && fw_verify_output(verification, n, error);
    }
    verified = verified && (verification->sum_count == 0 || fw_verify_sums(verification, error)) &&
               store(verification, error);
    if (verified) {
        conclude(verification);
    }
    free_takes(verification);
    fw_profile_free(laid);
    return verified && fw_verdict_check(verification->verdict, error);
}

bool fw_work_verify(FwChild *child, FwError *error)
{
    return fw_step_verify(child, NULL, 1, error);
}
