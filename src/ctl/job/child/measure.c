/* /measure/start, /measure/redo and /measure/lineup. */
#include "base/log.h"
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/steps.h"
#include "ctl/job/child/timed_takes.h"
#include "ctl/state/takes.h"

static bool keep(const FwChild *child, int channel, int position, FwMeasurement *take,
                 FwError *error)
{
    const char *state = child->request.state.text;
    FwMeasurement *replaced =
        fw_measurement_load(fw_take_path(state, channel, position).text, NULL);
    take->weight = replaced ? replaced->weight : take->weight;
    fw_measurement_free(replaced);
    if (!fw_take_save(state, channel, position, take, error)) {
        return false;
    }
    FwArgument figures[FW_TAKE_FIGURES];
    const FwMessage message = fw_take_describe(take, channel, position, figures);
    const int positions = fw_takes_count(state, (int)child->request.output_count);
    fw_child_say(FW_MESSAGE("/status/positions", FW_NUMBER(positions)));
    fw_child_say(&message);
    return true;
}

/** An output that nothing is routed to may well have no loudspeaker. */
static bool can_do_without(const FwChild *child, const FwSystem *system, size_t output,
                           const FwError *error)
{
    const bool is_spare =
        system->outputs[output].kind == FW_OUTPUT_UNUSED &&
        child->request.values.measure_channel == 0 &&
        (child->refusal == FW_REFUSAL_SILENT || child->refusal == FW_REFUSAL_NO_INPUT);
    if (is_spare) {
        fw_log_warning("%s (no input feeds it, so it is left out)", error->message);
    }
    return is_spare;
}

static bool set_aside(const FwChild *child, FwError *error)
{
    const int chosen = child->request.values.measure_channel;
    return fw_takes_set_aside(child->request.state.text, chosen ? chosen : 1,
                              chosen ? chosen : (int)child->request.output_count, error);
}

static bool measure_each(FwChild *child, FwTimedTakes *takes, int position, bool afresh,
                         FwError *error)
{
    size_t count = 0;
    FW_EACH (n, fw_child_chosen_outputs(child)) {
        FwMeasurement *take = fw_timed_take(child, takes, n, error);
        /* The earlier takes stay until there is a good one to replace them. */
        const bool kept = take ? (!afresh || count++ > 0 || set_aside(child, error)) &&
                                     keep(child, (int)n + 1, position, take, error)
                               : can_do_without(child, &takes->system, n, error);
        fw_measurement_free(take);
        if (!kept) {
            return false;
        }
    }
    return true;
}

bool fw_step_measure(FwChild *child, int position, int tries, bool afresh, FwError *error)
{
    const FwStimulusSpec *spec = &child->request.values.stimulus;
    if (spec->kind == FW_STIMULUS_LINE_UP) {
        return FW_FAIL(error, FW_ERR_OPTION, "a line-up is no position; set /measure/stimulus");
    }
    const FwSet outputs = fw_child_chosen_outputs(child);
    char label[32];
    snprintf(label, sizeof label, "measuring position %d", position);
    FwProfile *laid = fw_child_lay_out(child, error);
    const FwTakePlan plan = {laid, .spec = *spec, .tries = tries, .label = label};
    FwTimedTakes takes;
    bool kept = laid && fw_timed_takes_begin(child, &takes, &plan, outputs, error);
    if (kept) {
        fw_timed_takes_join(child, &takes, position, outputs);
        kept = measure_each(child, &takes, position, afresh, error);
    }
    fw_profile_free(laid);
    return kept;
}

/** The highest position that any chosen channel has, or 0. */
static int last_position(const FwChild *child, int limit)
{
    for (int position = limit; position > 0; position--) {
        FW_EACH (n, fw_child_chosen_outputs(child)) {
            if (fw_take_exists(child->request.state.text, (int)n + 1, position)) {
                return position;
            }
        }
    }
    return 0;
}

bool fw_work_measure(FwChild *child, FwError *error)
{
    const bool redo = child->request.kind == FW_JOB_REDO;
    const int position = redo ? child->request.number : last_position(child, FW_MAX_POSITIONS) + 1;
    if (redo && last_position(child, position) != position) {
        return FW_FAIL(error, FW_ERR_OPTION, "there is no position %d (see /measure/list)",
                       position);
    }
    if (position > FW_MAX_POSITIONS) {
        return FW_FAIL(error, FW_ERR_REFUSED, "there are %d positions already; send /measure/clear",
                       FW_MAX_POSITIONS);
    }
    child->steps = (int)fw_set_count(fw_child_chosen_outputs(child));
    fw_child_summarise(child, "position %d is stored", position);
    if (!redo && child->request.values.stimulus.kind == FW_STIMULUS_LINE_UP) {
        return fw_work_line_up(child, error);
    }
    return fw_child_load_curves(child, error) && fw_step_measure(child, position, 1, false, error);
}

/** A microphone that gives digital silence between sounds counts as having that of 24 bits. */
static double snr_db_of(const FwLineUp *line_up)
{
    const double least_noise_dbfs = -144;
    return line_up->level_dbfs - fmax(line_up->noise_dbfs, least_noise_dbfs);
}

static void tell_line_up(int channel, const FwLineUp *line_up)
{
    FwMessage message = *FW_MESSAGE("/measure/received", FW_NUMBER(channel),
                                    FW_NUMBER(line_up->level_dbfs), FW_NUMBER(line_up->headroom_db),
                                    FW_NUMBER(snr_db_of(line_up)), FW_NUMBER(line_up->spl_db));
    message.count -= isnan(line_up->spl_db) ? 1 : 0;
    fw_child_say(&message);
}

bool fw_work_line_up(FwChild *child, FwError *error)
{
    FwProfile *laid = fw_child_load_curves(child, error) ? fw_child_lay_out(child, error) : NULL;
    const FwStimulusSpec spec = {.kind = FW_STIMULUS_LINE_UP,
                                 .level_dbfs = child->request.values.stimulus.level_dbfs,
                                 .band_hz = child->request.values.stimulus.band_hz,
                                 .brief = true,
                                 .wake_seconds = child->request.values.stimulus.wake_seconds};
    const FwTakePlan usual = {laid, .spec = spec, .tries = 1, .label = "checking the level"};
    child->steps = (int)fw_set_count(fw_child_chosen_outputs(child));

    double headroom_db = INFINITY;
    double snr_db = INFINITY;
    FwTimedTakes takes;
    bool heard = laid && fw_timed_takes_begin(child, &takes, &usual, 0, error);
    FW_EACH (n, fw_child_chosen_outputs(child)) {
        if (!heard) {
            break;
        }
        const FwTakePlan plan = fw_timed_takes_plan(&takes, n);
        FwMeasurement *take = fw_take(child, &plan, error);
        heard = take || can_do_without(child, &takes.system, n, error);
        if (take) {
            tell_line_up(plan.channel, &take->line_up);
            headroom_db = fmin(headroom_db, take->line_up.headroom_db);
            snr_db = fmin(snr_db, snr_db_of(&take->line_up));
        }
        fw_measurement_free(take);
    }
    fw_profile_free(laid);
    fw_child_summarise(child, "the signal-to-noise ratio is %.0f dB, with %.0f dB of headroom",
                       snr_db, headroom_db);
    return heard;
}
