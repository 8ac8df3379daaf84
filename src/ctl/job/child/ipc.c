/* The job's end of the link. */
#include "base/clock.h"
#include "ctl/job/child/child.h"
#include "ctl/state/takes.h"
#include "format/profile/profile_file.h"

#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double progress_interval_s = 0.25;

typedef struct Answer {
    FwChild *child;
    bool came;
    bool granted;
    double numbers[2];
    FwError *error;
} Answer;

/** With the daemon gone, there is no one left to work for. */
static void insist(bool linked)
{
    if (!linked) {
        _Exit(EXIT_FAILURE);
    }
}

void fw_child_say(const FwMessage *message)
{
    insist(fw_ipc_send(FW_IPC_FD, message, -1));
}

static void hear(void *context, const FwMessage *message, int attachment)
{
    (void)attachment;
    Answer *answer = context;
    if (strcmp(message->address, FW_IPC_NEXT) == 0) {
        answer->child->told_to_go_on = true;
        return;
    }
    answer->came = true;
    answer->child->path_changed = strcmp(message->address, FW_IPC_PATH_CHANGED) == 0;
    answer->granted = strcmp(message->address, FW_IPC_OK) == 0 ||
                      FW_FAIL(answer->error, FW_ERR_REFUSED, "%s", fw_message_text(message, 0));
    answer->numbers[0] = fw_message_number(message, 0);
    answer->numbers[1] = fw_message_number(message, 1);
}

bool fw_child_ask(FwChild *child, const FwMessage *request, int attachment, double numbers[2],
                  FwError *error)
{
    Answer answer = {child, .error = error};
    insist(fw_ipc_send(FW_IPC_FD, request, attachment));
    while (!answer.came) {
        insist(fw_ipc_receive(FW_IPC_FD, hear, &answer));
    }
    if (numbers) {
        memcpy(numbers, answer.numbers, sizeof answer.numbers);
    }
    return answer.granted;
}

void fw_child_pause(FwChild *child, double seconds)
{
    struct pollfd link = {.fd = FW_IPC_FD, .events = POLLIN};
    if (poll(&link, 1, isinf(seconds) ? -1 : (int)(1000 * seconds)) > 0) {
        insist(fw_ipc_receive(FW_IPC_FD, hear, &(Answer){.child = child}));
    }
}

void fw_child_progress(FwChild *child, double fraction, const char *format, ...)
{
    const double now_s = fw_clock_seconds();
    if (fraction > 0 && now_s - child->progress_time_s < progress_interval_s) {
        return;
    }
    child->progress_time_s = now_s;

    char step[FW_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(step, sizeof step, format, arguments);
    va_end(arguments);

    /* A take that is tried again does not move the bar back. */
    FwDaemonStatus *status = &child->request.values.status;
    status->job_progress =
        fw_clamp((child->steps_done + fraction) / fmax(child->steps, 1), status->job_progress, 1);
    const FwArgument progress = FW_NUMBER(status->job_progress);
    fw_child_say(FW_MESSAGE("/status/job-progress", progress));
    fw_child_say(FW_MESSAGE("/status/job-step", FW_TEXT(step)));
    fw_child_say(FW_MESSAGE("/job/progress", FW_TEXT(status->job), progress, FW_TEXT(step)));
}

void fw_child_summarise(FwChild *child, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(child->summary, sizeof child->summary, format, arguments);
    va_end(arguments);
}

static bool hand_over(FwChild *child, const FwProfile *profile, const FwMessage *request,
                      uint64_t *hash, FwError *error)
{
    FwBytes text;
    if (!fw_profile_print(profile, &text, error)) {
        return false;
    }
    *hash = fw_profile_text_hash(text.data, text.size);
    const int fd = fw_memory_file(text.data, text.size, error);
    free(text.data);
    if (fd < 0) {
        return false;
    }
    const bool granted = fw_child_ask(child, request, fd, NULL, error);
    close(fd);
    return granted;
}

bool fw_child_apply(FwChild *child, FwProfile *profile, const char *name, FwError *error)
{
    fw_profile_free(child->profile);
    child->profile = profile;
    return hand_over(child, profile, FW_MESSAGE(FW_IPC_APPLY, FW_TEXT(name)), &child->profile_hash,
                     error);
}

bool fw_child_audition(FwChild *child, const FwProfile *profile, FwError *error)
{
    uint64_t hash;
    return hand_over(child, profile, &(FwMessage){.address = FW_IPC_AUDITION}, &hash, error);
}
