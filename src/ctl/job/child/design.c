/* /design/run. */
#include "ctl/job/child/inputs.h"
#include "design/analysis/assessment.h"
#include "design/withheld.h"

#include <time.h>

static FwProfile *design(FwChild *child, const FwTakeSet *takes, FwError *error)
{
    if (takes->count == 0) {
        fw_error_set(error, FW_ERR_REFUSED, "there are no measurements; send /measure/start first");
        return NULL;
    }
    FwDesignOptions options = child->order.values.design;
    options.rate_hz = options.rate_hz ? options.rate_hz : (int)child->order.rate_hz;
    return fw_design(&(FwDesignRequest){&options, takes->measured, child->order.output_count,
                                        child->profile, child->layout},
                     error);
}

static bool apply(FwChild *child, FwProfile *profile, FwError *error)
{
    char when[32];
    char name[FW_NAME_SIZE];
    strftime(when, sizeof when, "%Y-%m-%d %H.%M.%S", localtime(&(time_t){time(NULL)}));
    snprintf(name, sizeof name, "%s %s", fw_method_names[child->order.values.design.method], when);
    return fw_child_apply(child, profile, name, error);
}

static void tell_withheld(const FwProfile *profile, size_t output)
{
    const FwWithheld withheld = fw_withheld_read(profile, output);
    for (const FwWithheldBand *band = withheld.bands; band < withheld.bands + withheld.count;
         band++) {
        const FwWithheldWords *words = fw_withheld_words(band->cause);
        fw_child_say(FW_MESSAGE("/design/withheld", FW_NUMBER(output + 1), FW_NUMBER(band->hz.low),
                                FW_NUMBER(band->hz.high), FW_TEXT(words->name),
                                FW_TEXT(words->reason), FW_TEXT(words->remedy)));
    }
}

static bool tell_results(FwChild *child, const FwTakeSet *takes, FwError *error)
{
    FwProfile *laid = fw_child_lay_out(child, error);
    double before_db = 0;
    double predicted_db = 0;
    double count = 0;
    bool assessed = laid != NULL;
    for (size_t output = 0; assessed && output < child->order.output_count; output++) {
        if (takes->measured[output].position_count == 0) {
            continue;
        }
        FwAssessment result = {0};
        assessed =
            fw_assess(&(FwAssessmentRequest){laid, output, .before = takes->measured[output]},
                      &result, error);
        if (assessed) {
            fw_child_say(FW_MESSAGE("/design/result", FW_NUMBER(output + 1),
                                    FW_NUMBER(result.deviation_before_db),
                                    FW_NUMBER(result.deviation_predicted_db)));
            tell_withheld(laid, output);
        }
        before_db += result.deviation_before_db;
        predicted_db += result.deviation_predicted_db;
        count++;
        fw_assessment_free(&result);
    }
    fw_profile_free(laid);
    fw_child_summarise(child, "applied: the deviation was %.2f dB, and is predicted at %.2f dB",
                       before_db / count, predicted_db / count);
    return assessed;
}

bool fw_work_design(FwChild *child, FwError *error)
{
    fw_child_progress(child, 0, "designing");
    if (!fw_child_load_curves(child, error)) {
        return false;
    }
    FwTakeSet takes = fw_take_set_load(child);
    FwProfile *profile = design(child, &takes, error);
    const bool done = profile && apply(child, profile, error) && tell_results(child, &takes, error);
    fw_take_set_free(&takes);
    child->steps_done++;
    return done;
}
