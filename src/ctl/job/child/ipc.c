/* The job's end of the link. */
#include "base/clock.h"
#include "ctl/job/child/child.h"
#include "format/profile/profile_file.h"

#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double progress_interval_s = 0.25;

typedef struct Answer {
    FwWorker *worker;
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

void fw_worker_say(const FwMessage *message)
{
    insist(fw_link_send(FW_LINK_FD, message, -1));
}

static void hear(void *context, const FwMessage *message, int attachment)
{
    (void)attachment;
    Answer *answer = context;
    if (strcmp(message->address, FW_LINK_NEXT) == 0) {
        answer->worker->told_to_go_on = true;
        return;
    }
    answer->came = true;
    answer->granted = strcmp(message->address, FW_LINK_OK) == 0 ||
                      FW_FAIL(answer->error, FW_ERR_REFUSED, "%s", fw_message_text(message, 0));
    answer->numbers[0] = fw_message_number(message, 0);
    answer->numbers[1] = fw_message_number(message, 1);
}

bool fw_worker_ask(FwWorker *worker, const FwMessage *request, int attachment, double numbers[2],
                   FwError *error)
{
    Answer answer = {worker, .error = error};
    insist(fw_link_send(FW_LINK_FD, request, attachment));
    while (!answer.came) {
        insist(fw_link_receive(FW_LINK_FD, hear, &answer));
    }
    if (numbers) {
        memcpy(numbers, answer.numbers, sizeof answer.numbers);
    }
    return answer.granted;
}

void fw_worker_pause(FwWorker *worker, double seconds)
{
    struct pollfd link = {.fd = FW_LINK_FD, .events = POLLIN};
    if (poll(&link, 1, isinf(seconds) ? -1 : (int)(1000 * seconds)) > 0) {
        insist(fw_link_receive(FW_LINK_FD, hear, &(Answer){.worker = worker}));
    }
}

void fw_worker_progress(FwWorker *worker, double fraction, const char *format, ...)
{
    const double now_s = fw_clock_seconds();
    if (fraction > 0 && now_s - worker->progress_time_s < progress_interval_s) {
        return;
    }
    worker->progress_time_s = now_s;

    char step[FW_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(step, sizeof step, format, arguments);
    va_end(arguments);

    /* A take that is tried again does not move the bar back. */
    FwDaemonStatus *status = &worker->order.panel.status;
    status->job_progress =
        fw_clamp((worker->steps_done + fraction) / fmax(worker->steps, 1), status->job_progress, 1);
    const FwArgument progress = FW_NUMBER(status->job_progress);
    fw_worker_say(FW_MESSAGE("/status/job-progress", progress));
    fw_worker_say(FW_MESSAGE("/status/job-step", FW_TEXT(step)));
    fw_worker_say(FW_MESSAGE("/job/progress", FW_TEXT(status->job), progress, FW_TEXT(step)));
}

void fw_worker_summarise(FwWorker *worker, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(worker->summary, sizeof worker->summary, format, arguments);
    va_end(arguments);
}

static bool hand_over(FwWorker *worker, const FwProfile *profile, const FwMessage *request,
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
    const bool granted = fw_worker_ask(worker, request, fd, NULL, error);
    close(fd);
    return granted;
}

bool fw_worker_apply(FwWorker *worker, FwProfile *profile, const char *name, FwError *error)
{
    fw_profile_free(worker->profile);
    worker->profile = profile;
    return hand_over(worker, profile, FW_MESSAGE(FW_LINK_APPLY, FW_TEXT(name)),
                     &worker->profile_hash, error);
}

bool fw_worker_audition(FwWorker *worker, const FwProfile *profile, FwError *error)
{
    uint64_t hash;
    return hand_over(worker, profile, &(FwMessage){.address = FW_LINK_AUDITION}, &hash, error);
}
