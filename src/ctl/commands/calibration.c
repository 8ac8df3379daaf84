#include "ctl/commands/calibration.h"

#include "base/memory.h"
#include "ctl/state/curves.h"
#include "format/measurement/curve_file.h"

#include <stdlib.h>
#include <string.h>

typedef struct Upload {
    const FwCalibrationCommands *commands;
    FwFilePath state;
    char name[FW_NAME_SIZE]; /**< Empty to forget the calibration. */
    FwBytes content;
} Upload;

void fw_calibration_refresh(const FwCalibrationCommands *commands)
{
    const FwConfig *config = commands->config;
    const FwFilePath path = fw_calibration_locate(config->state, config->calibration);
    fw_feedback_relay(commands->feedback, 0, 0,
                      FW_MESSAGE("/status/calibration", FW_TEXT(basename(path.text))));
    fw_plotter_refresh(commands->plotter);
}

static bool store(const Upload *upload, FwTask *task)
{
    FwCurveFile file = {0};
    const bool understood = !upload->name[0] || fw_calibration_parse(&upload->content, upload->name,
                                                                     &file, &task->error);
    fw_curve_file_free(&file);
    return understood &&
           fw_calibration_store(upload->state.text, upload->name, &upload->content, &task->error);
}

static void stored(const Upload *upload, FwTask *task)
{
    free(upload->content.data);
    fw_task_report(task);
    fw_calibration_refresh(upload->commands);
}

FW_TASK(queue_upload, Upload, store, stored)

static bool ask_to_store(const FwCalibrationCommands *commands, const FwCall *call,
                         const char *name, const FwArgument *content, FwError *error)
{
    if (!fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    const size_t size = content->blob_size ? content->blob_size : strlen(content->bytes);
    Upload upload = {commands, fw_file_path("%s", commands->config->state),
                     .content = {memcpy(FW_NEW(char, size + 1), content->bytes, size), size}};
    snprintf(upload.name, sizeof upload.name, "%s", name);
    queue_upload(commands->tasks, fw_call_asker(call), &upload);
    return true;
}

static bool replace(void *context, const FwCall *call, FwError *error)
{
    const FwMessage *message = call->message;
    if (message->count != 2 || !message->arguments[1].bytes) {
        return FW_FAIL(error, FW_ERR_OPTION, "give a name and the file's content");
    }
    const char *name = fw_message_text(message, 0);
    return fw_name_check(name, error) &&
           ask_to_store(context, call, name, &message->arguments[1], error);
}

static bool clear(void *context, const FwCall *call, FwError *error)
{
    return ask_to_store(context, call, "", &FW_TEXT(""), error);
}

void fw_calibration_commands_bind(FwCalibrationCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {
        {"/mic/calibration", replace},
        {"/mic/clear", clear},
        {0},
    };
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
