#include "ctl/job/child/timed_takes.h"

#include "base/log.h"
#include "ctl/job/child/inputs.h"
#include "ctl/state/takes.h"

/** At this drift, takes that are a minute apart differ by a tenth of a millisecond. */
static const double least_drift_ppm = 2;

static const double least_chirp_octaves = 0.5;

static bool is_muted(const FwChild *child, size_t output)
{
    return child->request.values.controls.trims[output].mute;
}

/** How much of the chirps' band the output plays. */
static double chirp_octaves(const FwSystemOutput *output, FwRange chirp_hz)
{
    const double high_hz = output->low_pass_hz > 0 ? output->low_pass_hz : INFINITY;
    return log2(fmin(high_hz, chirp_hz.high) / fmax(output->high_pass_hz, chirp_hz.low));
}

/** The first of the outputs that play most of the chirps, from 1, or 0. */
static int best_player(const FwChild *child, const FwSystem *system, FwSet among, bool in_bass)
{
    const FwRange chirp_hz = fw_reference_band(in_bass, child->request.rate_hz);
    double most_octaves = least_chirp_octaves;
    int best = 0;
    FW_EACH (n, among) {
        const double octaves = chirp_octaves(&system->outputs[n], chirp_hz);
        if (!is_muted(child, n) && octaves > most_octaves) {
            most_octaves = octaves;
            best = (int)n + 1;
        }
    }
    return best;
}

static FwTimingReference choose_reference(const FwChild *child, const FwSystem *system, FwSet among)
{
    const FwSet used = among & ~fw_system_outputs_of_kind(system, FW_OUTPUT_UNUSED);
    const FwSet subwoofers = fw_system_outputs_of_kind(system, FW_OUTPUT_SUBWOOFER);
    const int upper = best_player(child, system, used & ~subwoofers, false);
    return (FwTimingReference){upper ? upper : best_player(child, system, used, true), !upper,
                               .seconds = NAN};
}

bool fw_timed_takes_begin(const FwChild *child, FwTimedTakes *takes, const FwTakePlan *plan,
                          FwSet outputs, FwError *error)
{
    const int given = plan->spec.reference;
    *takes = (FwTimedTakes){*plan, .reference = {given, .seconds = NAN},
                            .automatic = !given && child->request.values.auto_reference};
    if (!fw_child_system(child, plan->laid, &takes->system, error)) {
        return false;
    }
    const FwSet subwoofers = fw_system_outputs_of_kind(&takes->system, FW_OUTPUT_SUBWOOFER);
    if (given) {
        takes->reference.in_bass = fw_set_has(subwoofers, (size_t)given - 1);
    } else if (takes->automatic && fw_set_count(outputs) > 1) {
        takes->reference = choose_reference(child, &takes->system, outputs);
    }
    return true;
}

static FwMeasurement *load(const FwChild *child, size_t output, int position)
{
    return fw_measurement_load(
        fw_take_path(child->request.state.text, (int)output + 1, position).text, NULL);
}

/** That of the first of these outputs' stored takes to have one that can be played now. */
static FwTimingReference stored_reference(const FwChild *child, FwSet among, int position)
{
    FW_EACH (n, among) {
        FwMeasurement *take = load(child, n, position);
        const FwTimingReference reference = take ? take->reference : (FwTimingReference){0};
        fw_measurement_free(take);
        if (reference.output > 0 && (size_t)reference.output <= child->request.output_count &&
            !is_muted(child, (size_t)reference.output - 1)) {
            return reference;
        }
    }
    return (FwTimingReference){.seconds = NAN};
}

/** Where the reference's own take had no chirps, its direct sound stands for them. */
static double stored_arrival_seconds(const FwChild *child, const FwTimingReference *reference,
                                     int position, FwSet others)
{
    const size_t output = (size_t)reference->output - 1;
    const bool is_usable = reference->output && !reference->in_bass && fw_set_has(others, output);
    FwMeasurement *take = is_usable ? load(child, output, position) : NULL;
    const double seconds = take && !take->magnitude_only ? take->arrival_seconds : NAN;
    fw_measurement_free(take);
    return seconds;
}

void fw_timed_takes_join(const FwChild *child, FwTimedTakes *takes, int position, FwSet outputs)
{
    const FwSet all = fw_child_outputs(child);
    const FwTimingReference here = stored_reference(child, all & ~outputs, position);
    if (here.output && (takes->automatic || (here.output == takes->reference.output &&
                                             here.in_bass == takes->reference.in_bass))) {
        takes->reference = here;
        return;
    }
    if (takes->automatic && fw_set_count(all) > 1) {
        const FwTimingReference earlier = stored_reference(child, all, position - 1);
        const FwTimingReference usual = choose_reference(child, &takes->system, all);
        takes->reference = earlier.output == usual.output ? earlier : usual;
        takes->awaits_drift = fw_set_count(outputs) == 1 && !earlier.output;
    }
    takes->reference.seconds =
        stored_arrival_seconds(child, &takes->reference, position, all & ~outputs);
}

FwTakePlan fw_timed_takes_plan(const FwTimedTakes *takes, size_t output)
{
    FwTakePlan plan = takes->plan;
    plan.channel = (int)output + 1;
    plan.title = fw_system_output_title(&takes->system, output);
    plan.spec.reference = 0;
    if (takes->system.outputs[output].kind == FW_OUTPUT_SUBWOOFER) {
        plan.spec = fw_stimulus_for_subwoofer(plan.spec);
    }
    return plan;
}

static bool drifts(const FwMeasurement *take)
{
    return fabs(take->drift_ppm) > least_drift_ppm;
}

/** A reference that is not heard in the treble may be a subwoofer that nobody has named. */
static FwMeasurement *take_with_reference(FwChild *child, FwTimedTakes *takes, FwTakePlan plan,
                                          FwError *error)
{
    FwTimingReference *reference = &takes->reference;
    plan.spec.reference = reference->output;
    const bool is_anchored = !isnan(reference->seconds);
    plan.can_forgo_reference = takes->automatic;
    for (;;) {
        plan.spec.bass_reference = reference->in_bass;
        FwMeasurement *take = fw_take(child, &plan, error);
        if (take) {
            if (!is_anchored) {
                /* A reference that the user chose is time 0. Otherwise times stay as they are. */
                *reference = take->reference;
                reference->seconds = takes->automatic ? reference->seconds : 0;
            }
            fw_measurement_shift(take, fw_reference_shift_seconds(&take->reference, reference));
            return take;
        }
        if (!takes->automatic || child->refusal != FW_REFUSAL_NO_REFERENCE || is_anchored) {
            return NULL;
        }
        if (reference->in_bass) {
            reference->output = 0;
            return NULL;
        }
        reference->in_bass = true;
    }
}

static void warn_of_own_time(const FwTakePlan *plan, const FwMeasurement *take)
{
    fw_log_warning("%s was measured with no timing reference, and the microphone's clock is %.0f "
                   "ppm off, so its delay against the others is unsure; set /measure/reference to "
                   "a loudspeaker that is heard with it",
                   plan->title.text, take->drift_ppm);
}

FwMeasurement *fw_timed_take(FwChild *child, FwTimedTakes *takes, size_t output, FwError *error)
{
    const FwTakePlan plan = fw_timed_takes_plan(takes, output);
    const bool has_reference = takes->reference.output > 0;
    FwMeasurement *plain = NULL;
    if (!has_reference || takes->awaits_drift) {
        plain = fw_take(child, &plan, error);
        if (!plain || !has_reference || !drifts(plain)) {
            return plain;
        }
    }
    FwMeasurement *take = take_with_reference(child, takes, plan, error);
    if (take || !takes->automatic || (!plain && child->refusal != FW_REFUSAL_NO_REFERENCE)) {
        fw_measurement_free(plain);
        return take;
    }
    plain = plain ? plain : fw_take(child, &plan, error);
    if (plain && drifts(plain)) {
        warn_of_own_time(&plan, plain);
    }
    return plain;
}
