/*
 * /verify/run. Two takes are made wherever the microphone is, one past the equaliser and one
 * through it, so that before, predicted and after are all of the same place and the same moment.
 */
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/steps.h"
#include "ctl/job/child/take.h"
#include "ctl/state/takes.h"
#include "design/analysis/assessment.h"

#include <libgen.h>

typedef struct Pair {
    const FwMeasurement *before;
    const FwMeasurement *after;
} Pair;

static bool assess(const FwProfile *laid, int channel, const Pair *pair, FwAssessment *result,
                   FwError *error)
{
    return fw_assess(&(FwAssessmentRequest){laid, (size_t)channel - 1, .before = {&pair->before, 1},
                                            .verified = {&pair->after, 1}},
                     result, error);
}

static const FwRowVariance *nearest_row(const FwLevelVariance *variance, double level_dbfs)
{
    const FwRowVariance *nearest = variance->rows;
    for (size_t i = 1; i < variance->count; i++) {
        if (fabs(variance->rows[i].level_dbfs - level_dbfs) <
            fabs(nearest->level_dbfs - level_dbfs)) {
            nearest = &variance->rows[i];
        }
    }
    return nearest;
}

static bool tell_levels(const FwTakePlan *plan, const Pair *pair, const FwAssessment *result,
                        FwError *error)
{
    const int channel = plan->channel;
    const FwAssessmentRequest request = {.profile = plan->laid, .output = (size_t)channel - 1};
    FwLevelVariance before;
    FwLevelVariance after;
    if (!fw_assess_levels(&request, result, pair->before, false, &before, error) ||
        !fw_assess_levels(&request, result, pair->after, true, &after, error)) {
        return false;
    }
    for (size_t i = 0; i < after.count; i++) {
        const FwRowVariance *now = &after.rows[i];
        const FwRowVariance *then = nearest_row(&before, now->level_dbfs);
        fw_child_say(FW_MESSAGE("/verify/level", FW_NUMBER(channel), FW_NUMBER(now->level_dbfs),
                                FW_NUMBER(then->variance), FW_NUMBER(now->variance),
                                FW_NUMBER(then->level_variance), FW_NUMBER(now->level_variance)));
    }
    return true;
}

static double mean_of(const FwCurve *curve)
{
    double sum = 0;
    for (size_t i = 0; i < curve->count; i++) {
        sum += curve->value[i];
    }
    return sum / (double)curve->count;
}

static void tell_harmonics(int channel, const Pair *pair)
{
    const size_t rows =
        fw_min_size(pair->before->response.channels, pair->after->response.channels);
    for (size_t row = 0; row < rows; row++) {
        const FwMeasuredLevel *before = &pair->before->levels[row];
        const FwMeasuredLevel *after = &pair->after->levels[row];
        for (int order = 2; order <= 3; order++) {
            if (before->harmonic[order].count > 0 && after->harmonic[order].count > 0) {
                fw_child_say(FW_MESSAGE("/verify/harmonic", FW_NUMBER(channel),
                                        FW_NUMBER(after->level_dbfs), FW_NUMBER(order),
                                        FW_NUMBER(mean_of(&before->harmonic[order])),
                                        FW_NUMBER(mean_of(&after->harmonic[order]))));
            }
        }
    }
}

static bool store(const FwChild *child, int channel, const Pair *pair, FwError *error)
{
    const FwFilePath path =
        fw_verification_path(child->order.state.text, child->profile_hash, channel);
    const FwFilePath plain =
        fw_uncorrected_path(child->order.state.text, child->profile_hash, channel);
    FwFilePath copy = path;
    const char *folder = dirname(copy.text);
    return fw_state_delete(folder, error) && fw_folder_make(folder, error) &&
           fw_measurement_save(pair->before, plain.text, error) &&
           fw_measurement_save(pair->after, path.text, error);
}

/** Adds the channel's figures to the sums. */
static bool judge(const FwTakePlan *plan, const FwProfile *rival, const Pair *pair, FwVerdict *sums,
                  FwError *error)
{
    FwAssessment result = {0};
    FwAssessment rivals = {0};
    const bool judged =
        assess(plan->laid, plan->channel, pair, &result, error) &&
        (!rival || assess(rival, plan->channel, pair, &rivals, error)) &&
        (pair->after->response.channels == 1 || tell_levels(plan, pair, &result, error));
    if (judged && plan->spec.kind == FW_STIMULUS_STEPS) {
        tell_harmonics(plan->channel, pair);
    }
    if (judged) {
        fw_child_say(FW_MESSAGE(
            "/verify/result", FW_NUMBER(plan->channel), FW_NUMBER(result.deviation_before_db),
            FW_NUMBER(result.deviation_predicted_db), FW_NUMBER(result.deviation_verified_db)));
        sums->before_db += result.deviation_before_db;
        sums->predicted_db += result.deviation_predicted_db;
        sums->after_db += result.deviation_verified_db;
        sums->rival_db += rivals.deviation_predicted_db;
    }
    fw_assessment_free(&result);
    fw_assessment_free(&rivals);
    return judged;
}

static bool verify_channel(FwChild *child, FwTakePlan plan, const FwProfile *rival, FwVerdict *sums,
                           FwError *error)
{
    plan.route = FW_ROUTE_DIRECT;
    plan.label = "verifying without the equaliser";
    FwMeasurement *before = fw_take(child, &plan, error);
    plan.route = FW_ROUTE_THROUGH;
    plan.label = "verifying with the equaliser";
    FwMeasurement *after = before ? fw_take(child, &plan, error) : NULL;

    const Pair pair = {before, after};
    const bool verified = after && judge(&plan, rival, &pair, sums, error) &&
                          store(child, plan.channel, &pair, error);
    fw_measurement_free(before);
    fw_measurement_free(after);
    return verified;
}

/** The rival's stages with the active profile's notes, so that both are held to one target. */
static FwProfile *hold_to_target(const FwProfile *rival, const FwProfile *laid, FwError *error)
{
    FwProfile *held = fw_profile_copy_outline(laid, error);
    for (size_t output = 0; held && output < held->output_count; output++) {
        if (!fw_profile_add_from(held, output, &rival->outputs[output], FW_ALL_STAGES, error)) {
            fw_profile_free(held);
            return NULL;
        }
    }
    return held;
}

/** Of all channels in turn, those that were never measured may have no loudspeaker. */
static bool is_wanted(const FwChild *child, int channel)
{
    const char *state = child->order.state.text;
    return child->order.values.measure_channel > 0 || fw_take_next(state, channel, 0) > 0 ||
           fw_takes_count(state, (int)child->order.output_count) == 0;
}

bool fw_step_verify(FwChild *child, const FwProfile *rival, int tries, FwVerdict *verdict,
                    FwError *error)
{
    FwProfile *laid = fw_child_lay_out_with_target(child, error);
    FwProfile *held = laid && rival ? hold_to_target(rival, laid, error) : NULL;
    const FwChannelRange channels = fw_child_channels(child);
    FwTakePlan plan = {laid, channels.first, .spec = child->order.values.stimulus, .tries = tries};
    if (plan.spec.kind == FW_STIMULUS_LINE_UP) {
        plan.spec.kind = FW_STIMULUS_SWEEP;
    }
    FwVerdict sums = {0};
    double count = 0;
    bool verified = laid && (held || !rival);
    for (; verified && plan.channel <= channels.last; plan.channel++) {
        if (is_wanted(child, plan.channel)) {
            verified = verify_channel(child, plan, held, &sums, error);
            count++;
        }
    }
    fw_profile_free(held);
    fw_profile_free(laid);
    *verdict = (FwVerdict){sums.before_db / count, sums.predicted_db / count, sums.after_db / count,
                           sums.rival_db / count};
    fw_child_summarise(child, "the deviation is %.2f dB before, %.2f dB predicted, %.2f dB after",
                       verdict->before_db, verdict->predicted_db, verdict->after_db);
    return verified;
}

bool fw_work_verify(FwChild *child, FwError *error)
{
    const FwChannelRange channels = fw_child_channels(child);
    for (int channel = channels.first; channel <= channels.last; channel++) {
        child->steps += is_wanted(child, channel) ? 2 : 0;
    }
    FwVerdict verdict;
    return fw_step_verify(child, NULL, 1, &verdict, error);
}
