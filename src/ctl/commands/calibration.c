#include "ctl/commands/calibration.h"

#include "base/memory.h"
#include "ctl/api/feedback.h"
#include "ctl/chore.h"
#include "ctl/commands/actions.h"
#include "ctl/daemon.h"
#include "ctl/state/curves.h"
#include "format/measurement/curve_file.h"

#include <stdlib.h>
#include <string.h>

typedef struct Upload {
    FwChore chore;
    char name[FW_NAME_SIZE]; /**< Empty to forget the calibration. */
    FwBytes content;
} Upload;

void fw_calibration_refresh_status(FwDaemon *daemon)
{
    const FwPath path = fw_calibration_locate(daemon->state.text, daemon->config.calibration);
    fw_feedback_relay(daemon, NULL, 0,
                      FW_MESSAGE("/status/calibration", FW_TEXT(basename(path.text))));
}

static bool store(FwChore *chore, FwError *error)
{
    const Upload *upload = (Upload *)chore;
    FwCurveFile file = {0};
    const bool understood =
        !upload->name[0] || fw_calibration_parse(&upload->content, upload->name, &file, error);
    fw_curve_file_free(&file);
    return understood &&
           fw_calibration_store(chore->daemon->state.text, upload->name, &upload->content, error);
}

static void stored(FwChore *chore)
{
    free(((Upload *)chore)->content.data);
    if (!chore->succeeded) {
        fw_chore_report_failure(chore);
    }
    fw_calibration_refresh_status(chore->daemon);
    fw_plotter_refresh(chore->daemon);
}

bool fw_act_calibration_upload(const FwCall *request, FwError *error)
{
    const FwMessage *message = request->message;
    if (message->count != 2 || !message->arguments[1].bytes) {
        return FW_FAIL(error, FW_ERR_OPTION, "give a name and the file's content");
    }
    if (!fw_name_check(fw_message_text(message, 0), error)) {
        return false;
    }
    const FwArgument *content = &message->arguments[1];
    const size_t size = content->blob_size ? content->blob_size : strlen(content->bytes);
    Upload upload = {{.work = store, .done = stored},
                     .content = {memcpy(FW_NEW(char, size + 1), content->bytes, size), size}};
    snprintf(upload.name, sizeof upload.name, "%s", fw_message_text(message, 0));
    if (!fw_chore_request(request, &upload.chore, sizeof upload, error)) {
        free(upload.content.data);
        return false;
    }
    return true;
}

bool fw_act_calibration_clear(const FwCall *request, FwError *error)
{
    Upload upload = {.chore = {.work = store, .done = stored}};
    return fw_chore_request(request, &upload.chore, sizeof upload, error);
}
