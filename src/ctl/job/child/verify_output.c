/* One loudspeaker by itself, past the profile and through it. */
#include "ctl/job/child/verification.h"
#include "design/analysis/assessment.h"
#include "engine/profile/transfer.h"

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

/** The rival's stages with the active profile's notes, so that both are held to one target. */
static bool assess_rival(const FwVerification *verification, int channel, const Pair *pair,
                         FwAssessment *result, FwError *error)
{
    const size_t output = (size_t)channel - 1;
    FwProfile *flat = fw_profile_flattened(verification->rival, error);
    FwProfile *held = flat ? fw_profile_copy_outline(verification->laid, error) : NULL;
    const bool assessed =
        held && fw_profile_add_from(held, output, &flat->outputs[output], FW_ALL_STAGES, error) &&
        assess(held, channel, pair, result, error);
    fw_profile_free(held);
    fw_profile_free(flat);
    return assessed;
}

static bool judge(FwVerification *verification, FwTakePlan plan, const Pair *pair, FwError *error)
{
    const size_t output = (size_t)plan.channel - 1;
    FwAssessment result = {0};
    FwAssessment rivals = {.deviation_predicted_db = NAN};
    FwProfile *flat = fw_profile_flattened(verification->laid, error);
    plan.laid = flat;
    const bool judged =
        flat && assess(flat, plan.channel, pair, &result, error) &&
        (!verification->rival || assess_rival(verification, plan.channel, pair, &rivals, error)) &&
        (pair->after->response.channels == 1 || tell_levels(&plan, pair, &result, error));
    if (judged && plan.spec.kind == FW_STIMULUS_STEPS) {
        tell_harmonics(plan.channel, pair);
    }
    if (judged) {
        verification->judged |= fw_set_of(output);
        verification->outputs[output] = (FwVerified){plan.title,
                                                     false,
                                                     result.deviation_before_db,
                                                     result.deviation_predicted_db,
                                                     result.deviation_verified_db,
                                                     rivals.deviation_predicted_db};
    }
    fw_assessment_free(&result);
    fw_assessment_free(&rivals);
    fw_profile_free(flat);
    return judged;
}

bool fw_verify_output(FwVerification *verification, size_t output, FwError *error)
{
    FwChild *child = verification->child;
    verification->direct[output] = fw_timed_take(child, &verification->takes, output, error);
    if (!verification->direct[output] || !fw_set_has(verification->alone, output)) {
        return verification->direct[output] != NULL;
    }
    FwTakePlan plan = fw_timed_takes_plan(&verification->takes, output);
    plan.route = FW_ROUTE_THROUGH;
    plan.label = "verifying with the equaliser";
    verification->through[output] = fw_take(child, &plan, error);
    const Pair pair = {verification->direct[output], verification->through[output]};
    return pair.after && judge(verification, plan, &pair, error);
}
