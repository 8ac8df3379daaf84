/* /design/run. */
#include "base/log.h"
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/warnings.h"
#include "design/analysis/assessment.h"
#include "design/system/output_figures.h"
#include "design/system/prediction.h"
#include "design/withheld.h"

#include <time.h>

/** The design sets these itself, from takes that have the trims taken out. */
static void warn_of_trims(const FwChild *child, const FwSystem *system)
{
    const FwTrim *trims = child->request.values.controls.trims;
    bool alike = true;
    for (size_t n = 1; n < system->output_count; n++) {
        alike &= trims[n].inverted == trims[0].inverted && trims[n].delay_ms == trims[0].delay_ms;
    }
    for (size_t n = 0; n < system->output_count && !alike && child->request.values.design.match;
         n++) {
        if (trims[n].inverted || trims[n].delay_ms > 0) {
            fw_log_warning("%s has a %s trim, which acts on top of what the design has matched; "
                           "clear it unless it is there by choice",
                           fw_system_output_title(system, n).text,
                           trims[n].inverted ? "polarity" : "delay");
        }
    }
}

static bool prepare(FwChild *child, FwTakeSet *takes, FwError *error)
{
    if (takes->count == 0) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "there are no measurements; send /measure/start first");
    }
    /* This also gives the layout a line for any high-pass that the daemon keeps in place. */
    FwProfile *laid = fw_child_lay_out(child, error);
    FwSystem system;
    const bool known = laid && fw_child_system(child, laid, &system, error);
    fw_profile_free(laid);
    if (known && fw_take_set_even_out(takes, &system) > 0) {
        fw_log_warning("some positions lack a loudspeaker, so only the %zu that have all are used; "
                       "/measure/redo completes one",
                       takes->shared_count);
    }
    if (known) {
        warn_of_trims(child, &system);
    }
    return known;
}

static FwProfile *design(FwChild *child, FwTakeSet *takes, FwError *error)
{
    if (!prepare(child, takes, error)) {
        return NULL;
    }
    FwDesignOptions options = child->request.values.design;
    options.rate_hz = options.rate_hz ? options.rate_hz : (int)child->request.rate_hz;
    FwWarnings warnings = {0};
    fw_warnings_relay(&warnings);
    FwProfile *profile =
        fw_design(&(FwDesignRequest){&options, takes->measured, child->request.output_count,
                                     child->profile, child->layout, child->request.input_count},
                  error);
    fw_warnings_relay(NULL);
    profile = fw_profile_keep_if(profile && fw_warnings_keep(&warnings, profile, error), profile);
    fw_warnings_free(&warnings);
    return profile;
}

static bool apply(FwChild *child, FwProfile *profile, FwError *error)
{
    char when[32];
    char name[FW_NAME_SIZE];
    strftime(when, sizeof when, "%Y-%m-%d %H.%M.%S", localtime(&(time_t){time(NULL)}));
    snprintf(name, sizeof name, "%s %s", fw_method_names[child->request.values.design.method],
             when);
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

/** Sums of deviations, for their mean. */
typedef struct Tally {
    double before_db;
    double predicted_db;
    double count;
} Tally;

static void add_to(Tally *tally, double before_db, double predicted_db)
{
    *tally =
        (Tally){tally->before_db + before_db, tally->predicted_db + predicted_db, tally->count + 1};
}

static void tell_deviation(size_t output, double before_db, double predicted_db, Tally *tally)
{
    fw_child_say(FW_MESSAGE("/design/result", FW_NUMBER(output + 1), FW_NUMBER(before_db),
                            FW_NUMBER(predicted_db)));
    add_to(tally, before_db, predicted_db);
}

/** In a joint design one loudspeaker alone has no target, so it stands for its first input's sum.
 */
static bool tell_output(const FwProfile *laid, const FwPrediction *prediction, size_t output,
                        FwLoudspeaker takes, Tally *tally, FwError *error)
{
    const FwSystem *system = &prediction->system;
    if (fw_profile_has_path_to(laid, output)) {
        const size_t input = fw_set_first(fw_system_inputs_of(system, fw_set_of(output)));
        for (size_t s = 0; s < prediction->count; s++) {
            const FwSignalPrediction *sum = &prediction->signals[s];
            if (fw_signal_inputs(sum->signal) == fw_set_of(input)) {
                tell_deviation(output, sum->before.deviation_db, sum->after.deviation_db, tally);
            }
        }
    } else {
        FwAssessment result = {0};
        if (!fw_assess(&(FwAssessmentRequest){laid, output, .before = takes}, &result, error)) {
            return false;
        }
        tell_deviation(output, result.deviation_before_db, result.deviation_predicted_db, tally);
        fw_assessment_free(&result);
    }
    const FwOutputFigures figures = fw_output_figures(laid, system, output);
    fw_child_say(FW_MESSAGE("/design/matching", FW_NUMBER(output + 1), FW_NUMBER(figures.gain_db),
                            FW_NUMBER(1000 * figures.latency_seconds),
                            FW_NUMBER(figures.inverted)));
    tell_withheld(laid, output);
    return true;
}

/** Tallies each input, if any is a sum. */
static Tally tell_sums(const FwProfile *laid, const FwPrediction *prediction)
{
    Tally inputs = {0};
    bool summed = false;
    for (size_t s = 0; s < prediction->count; s++) {
        const FwSignalPrediction *sum = &prediction->signals[s];
        const bool is_sum = fw_prediction_is_sum(sum, laid);
        if (is_sum) {
            fw_child_say(
                FW_MESSAGE("/design/sum", FW_TEXT(sum->title.text),
                           FW_NUMBER(sum->before.deviation_db), FW_NUMBER(sum->after.deviation_db),
                           FW_NUMBER(sum->before.spread_db), FW_NUMBER(sum->after.spread_db)));
        }
        if (sum->signal.count == 1) {
            add_to(&inputs, sum->before.deviation_db, sum->after.deviation_db);
            summed = summed || is_sum;
        }
    }
    return summed ? inputs : (Tally){0};
}

static bool tell_results(FwChild *child, const FwTakeSet *takes, FwError *error)
{
    FW_SCRATCH(scratch);
    FwProfile *laid = fw_child_lay_out(child, error);
    FwPrediction *prediction = FW_TAKE(&scratch, FwPrediction, 1);
    const FwPredictionRequest request = {laid, takes->measured,
                                         .loudspeaker_count = child->request.output_count};
    Tally outputs = {0};
    bool told = laid && fw_prediction_make(&scratch, &request, prediction, error);
    for (size_t output = 0; told && output < child->request.output_count; output++) {
        told = takes->measured[output].position_count == 0 ||
               tell_output(laid, prediction, output, takes->measured[output], &outputs, error);
    }
    if (told) {
        const Tally sums = tell_sums(laid, prediction);
        const Tally *tally = sums.count > 0 ? &sums : &outputs;
        fw_child_summarise(child, "applied: the deviation was %.2f dB, and is predicted at %.2f dB",
                           tally->before_db / tally->count, tally->predicted_db / tally->count);
    }
    fw_profile_free(laid);
    return told;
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
