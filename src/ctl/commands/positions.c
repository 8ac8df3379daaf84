#include "ctl/commands/positions.h"

#include "base/log.h"
#include "ctl/chore.h"
#include "ctl/commands/actions.h"
#include "ctl/daemon.h"
#include "ctl/state/takes.h"

static const double greatest_weight = 100;

/** A change to one position, on the chosen channel or on each that has it. */
typedef struct Edit {
    FwChore chore;
    bool (*change)(struct Edit *edit, int channel, FwError *error);
    int chosen_channel;
    int position;
    double weight;
} Edit;

static bool count(FwChore *chore, FwError *error)
{
    (void)error;
    const int positions = fw_takes_count(chore->daemon->state.text, chore->daemon->channels);
    fw_chore_say(chore, FW_MESSAGE("/status/positions", FW_NUMBER(positions)));
    return true;
}

static void redraw(FwChore *chore)
{
    if (!chore->succeeded) {
        fw_chore_report_failure(chore);
    }
    fw_plotter_refresh(chore->daemon);
}

void fw_positions_refresh_status(FwDaemon *daemon)
{
    fw_chore_add(&(FwChore){.daemon = daemon, .work = count, .done = redraw}, sizeof(FwChore));
}

static void describe(FwChore *chore, const FwMeasurement *take, int channel, int position)
{
    FwArgument figures[FW_TAKE_FIGURES];
    const FwMessage message = fw_take_describe(take, channel, position, figures);
    fw_chore_say(chore, &message);
}

static bool list(FwChore *chore, FwError *error)
{
    const char *state = chore->daemon->state.text;
    size_t listed = 0;
    for (int channel = 1; channel <= chore->daemon->channels; channel++) {
        for (int position = 0; (position = fw_take_next(state, channel, position));) {
            FwMeasurement *take =
                fw_measurement_load(fw_take_path(state, channel, position).text, error);
            if (take) {
                describe(chore, take, channel, position);
                listed++;
            } else {
                fw_log_warning("%s", error->message);
            }
            fw_measurement_free(take);
        }
    }
    fw_chore_say(chore, FW_MESSAGE("/measure/count", FW_NUMBER(listed)));
    return count(chore, error);
}

bool fw_act_measure_list(const FwCall *request, FwError *error)
{
    return fw_chore_request(request, &(FwChore){.work = list}, sizeof(FwChore), error);
}

static bool weigh(Edit *edit, int channel, FwError *error)
{
    const char *state = edit->chore.daemon->state.text;
    FwMeasurement *take =
        fw_measurement_load(fw_take_path(state, channel, edit->position).text, error);
    if (!take) {
        return false;
    }
    take->weight = edit->weight;
    const bool saved = fw_take_save(state, channel, edit->position, take, error);
    if (saved) {
        describe(&edit->chore, take, channel, edit->position);
    }
    fw_measurement_free(take);
    return saved;
}

static bool drop(Edit *edit, int channel, FwError *error)
{
    const FwPath path = fw_take_path(edit->chore.daemon->state.text, channel, edit->position);
    return fw_state_rename(path.text, fw_path("%s.dropped", path.text).text, error);
}

static bool edit_channels(FwChore *chore, FwError *error)
{
    Edit *edit = (Edit *)chore;
    bool found = false;
    for (int channel = 1; channel <= chore->daemon->channels; channel++) {
        if ((edit->chosen_channel == 0 || edit->chosen_channel == channel) &&
            fw_take_exists(chore->daemon->state.text, channel, edit->position)) {
            if (!edit->change(edit, channel, error)) {
                return false;
            }
            found = true;
        }
    }
    return found ? count(chore, error)
                 : FW_FAIL(error, FW_ERR_OPTION, "there is no position %d (see /measure/list)",
                           edit->position);
}

bool fw_position_from(const FwCall *request, int *position, FwError *error)
{
    const double number = fw_message_number(request->message, 0);
    if (!(number >= 1 && number <= FW_MAX_POSITIONS && number == round(number))) {
        return FW_FAIL(error, FW_ERR_OPTION, "give %s, a whole number from 1 to %d",
                       request->parameter->arguments, FW_MAX_POSITIONS);
    }
    *position = (int)number;
    return true;
}

static bool request_edit(const FwCall *request, Edit edit, FwError *error)
{
    edit.chore = (FwChore){.work = edit_channels, .done = redraw};
    edit.chosen_channel = request->daemon->values.measure_channel;
    return fw_position_from(request, &edit.position, error) &&
           fw_chore_request(request, &edit.chore, sizeof edit, error);
}

bool fw_act_measure_weight(const FwCall *request, FwError *error)
{
    const double weight = fw_message_number(request->message, 1);
    if (!(weight >= 0 && weight <= greatest_weight)) {
        return FW_FAIL(error, FW_ERR_OPTION, "give a position and a weight from 0 to %g",
                       greatest_weight);
    }
    return request_edit(request, (Edit){.change = weigh, .weight = weight}, error);
}

bool fw_act_measure_drop(const FwCall *request, FwError *error)
{
    return request_edit(request, (Edit){.change = drop}, error);
}

static bool clear(FwChore *chore, FwError *error)
{
    return fw_takes_set_aside(chore->daemon->state.text, 1, chore->daemon->channels, error) &&
           count(chore, error);
}

static bool restore(FwChore *chore, FwError *error)
{
    return fw_takes_restore(chore->daemon->state.text, 1, chore->daemon->channels, error) &&
           count(chore, error);
}

static bool request_exchange(const FwCall *request, FwChoreWork *work, FwError *error)
{
    return fw_job_check_idle(request->daemon, error) &&
           fw_chore_request(request, &(FwChore){.work = work, .done = redraw}, sizeof(FwChore),
                            error);
}

bool fw_act_measure_clear(const FwCall *request, FwError *error)
{
    return request_exchange(request, clear, error);
}

bool fw_act_measure_restore(const FwCall *request, FwError *error)
{
    return request_exchange(request, restore, error);
}
