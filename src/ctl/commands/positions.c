#include "ctl/commands/positions.h"

#include "base/log.h"
#include "ctl/state/takes.h"

static const double greatest_weight = 100;

typedef struct Edit Edit;

/** Work on the stored takes, after which they are counted again. */
struct Edit {
    bool (*change)(const Edit *edit, FwTask *task); /**< May be NULL. */
    const char *state;
    int channels;
    FwPlotter *plotter; /**< NULL if the curves stay as they are. */

    /* For a change to one position, on the chosen channel or on each that has it. */
    bool (*change_take)(const Edit *edit, int channel, FwTask *task);
    int chosen_channel;
    int position;
    double weight;
};

static bool edit_takes(const Edit *edit, FwTask *task)
{
    if (edit->change && !edit->change(edit, task)) {
        return false;
    }
    fw_task_say(task, FW_MESSAGE("/status/positions",
                                 FW_NUMBER(fw_takes_count(edit->state, edit->channels))));
    return true;
}

static void takes_edited(const Edit *edit, FwTask *task)
{
    fw_task_report(task);
    if (edit->plotter) {
        fw_plotter_refresh(edit->plotter);
    }
}

FW_TASK(queue_edit, Edit, edit_takes, takes_edited)

static Edit edit_by(const FwPositionCommands *commands, bool (*change)(const Edit *, FwTask *))
{
    return (Edit){change, commands->state, commands->channels, commands->plotter,
                  .chosen_channel = commands->values->measure_channel};
}

static bool ask_for(const FwPositionCommands *commands, const FwCall *call, Edit edit,
                    FwError *error)
{
    if (!fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    queue_edit(commands->tasks, fw_call_asker(call), &edit);
    return true;
}

void fw_positions_refresh(const FwPositionCommands *commands)
{
    const Edit edit = edit_by(commands, NULL);
    queue_edit(commands->tasks, FW_UNASKED, &edit);
}

static void describe(const FwTask *task, const FwMeasurement *take, int channel, int position)
{
    FwArgument figures[FW_TAKE_FIGURES];
    const FwMessage message = fw_take_describe(take, channel, position, figures);
    fw_task_say(task, &message);
}

static bool describe_all(const Edit *edit, FwTask *task)
{
    size_t listed = 0;
    for (int channel = 1; channel <= edit->channels; channel++) {
        for (int position = 0; (position = fw_take_next(edit->state, channel, position));) {
            FwMeasurement *take = fw_measurement_load(
                fw_take_path(edit->state, channel, position).text, &task->error);
            if (take) {
                describe(task, take, channel, position);
                listed++;
            } else {
                fw_log_warning("%s", task->error.message);
            }
            fw_measurement_free(take);
        }
    }
    fw_task_say(task, FW_MESSAGE("/measure/count", FW_NUMBER(listed)));
    return true;
}

static bool weigh_take(const Edit *edit, int channel, FwTask *task)
{
    FwMeasurement *take =
        fw_measurement_load(fw_take_path(edit->state, channel, edit->position).text, &task->error);
    if (!take) {
        return false;
    }
    take->weight = edit->weight;
    const bool saved = fw_take_save(edit->state, channel, edit->position, take, &task->error);
    if (saved) {
        describe(task, take, channel, edit->position);
    }
    fw_measurement_free(take);
    return saved;
}

static bool drop_take(const Edit *edit, int channel, FwTask *task)
{
    const FwFilePath path = fw_take_path(edit->state, channel, edit->position);
    return fw_state_rename(path.text, fw_file_path("%s.dropped", path.text).text, &task->error);
}

static bool change_position(const Edit *edit, FwTask *task)
{
    bool found = false;
    for (int channel = 1; channel <= edit->channels; channel++) {
        if ((edit->chosen_channel == 0 || edit->chosen_channel == channel) &&
            fw_take_exists(edit->state, channel, edit->position)) {
            if (!edit->change_take(edit, channel, task)) {
                return false;
            }
            found = true;
        }
    }
    return found || FW_FAIL(&task->error, FW_ERR_OPTION,
                            "there is no position %d (see /measure/list)", edit->position);
}

static bool set_aside(const Edit *edit, FwTask *task)
{
    return fw_takes_set_aside(edit->state, 1, edit->channels, &task->error);
}

static bool exchange(const Edit *edit, FwTask *task)
{
    return fw_takes_restore(edit->state, 1, edit->channels, &task->error);
}

bool fw_position_from(const FwCall *call, int *position, FwError *error)
{
    const double number = fw_message_number(call->message, 0);
    if (!(number >= 1 && number <= FW_MAX_POSITIONS && number == round(number))) {
        return FW_FAIL(error, FW_ERR_OPTION, "give %s, a whole number from 1 to %d",
                       call->parameter->arguments, FW_MAX_POSITIONS);
    }
    *position = (int)number;
    return true;
}

static bool list(void *context, const FwCall *call, FwError *error)
{
    Edit edit = edit_by(context, describe_all);
    edit.plotter = NULL;
    return ask_for(context, call, edit, error);
}

static bool weigh(void *context, const FwCall *call, FwError *error)
{
    Edit edit = edit_by(context, change_position);
    edit.change_take = weigh_take;
    edit.weight = fw_message_number(call->message, 1);
    if (!(edit.weight >= 0 && edit.weight <= greatest_weight)) {
        return FW_FAIL(error, FW_ERR_OPTION, "give a position and a weight from 0 to %g",
                       greatest_weight);
    }
    return fw_position_from(call, &edit.position, error) && ask_for(context, call, edit, error);
}

static bool drop(void *context, const FwCall *call, FwError *error)
{
    Edit edit = edit_by(context, change_position);
    edit.change_take = drop_take;
    return fw_position_from(call, &edit.position, error) && ask_for(context, call, edit, error);
}

static bool clear(void *context, const FwCall *call, FwError *error)
{
    const FwPositionCommands *commands = context;
    return fw_jobs_check_idle(commands->jobs, error) &&
           ask_for(commands, call, edit_by(commands, set_aside), error);
}

static bool restore(void *context, const FwCall *call, FwError *error)
{
    const FwPositionCommands *commands = context;
    return fw_jobs_check_idle(commands->jobs, error) &&
           ask_for(commands, call, edit_by(commands, exchange), error);
}

void fw_position_commands_bind(FwPositionCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {
        {"/measure/list", list},   {"/measure/weight", weigh},    {"/measure/drop", drop},
        {"/measure/clear", clear}, {"/measure/restore", restore}, {0},
    };
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
