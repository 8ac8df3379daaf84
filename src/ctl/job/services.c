#include "ctl/job/services.h"

#include "ctl/commands/controls.h"
#include "ctl/commands/profiles.h"
#include "ctl/daemon.h"

#include <string.h>
#include <unistd.h>

static const double tape_poll_s = 0.02;

typedef struct Change {
    FwActiveProfileChore selector;
    int fd;
    char name[FW_NAME_SIZE];
} Change;

static void answer(const FwDaemon *daemon, bool granted, const FwError *error)
{
    fw_process_tell(&daemon->job.process, granted ? &(FwMessage){.address = FW_IPC_OK}
                                                  : FW_MESSAGE(FW_IPC_NO, FW_TEXT(error->message)));
}

static void take_back_tape(void *context)
{
    FwDaemon *daemon = context;
    FwJob *job = &daemon->job;
    if (job->capture && !job->capture->finished && daemon->player.running) {
        fw_callback_stop(daemon->player.callback);
        fw_loop_after(daemon->loop, tape_poll_s, take_back_tape, daemon);
        return;
    }
    fw_loop_cancel(daemon->loop, take_back_tape, daemon);
    fw_capture_buffer_unmap(job->capture);
    job->capture = NULL;
}

static void set_hush(FwDaemon *daemon, bool duck)
{
    daemon->job.ducked = duck;
    if (daemon->player.running) {
        fw_callback_duck(daemon->player.callback, duck);
        fw_host_set_recording(daemon->player.host, duck);
    }
    fw_controls_apply(daemon);
}

void fw_job_release(FwDaemon *daemon)
{
    take_back_tape(daemon);
    set_hush(daemon, false);
}

static void duck(FwDaemon *daemon, size_t channel)
{
    FwJob *job = &daemon->job;
    FwError error;
    job->channel = channel;
    job->path = fw_engine_output_path(daemon->player.engine, channel);
    job->path_changed = false;
    if (job->path.gain == 0) {
        fw_error_set(&error, FW_ERR_REFUSED, "%s muted, so nothing is played; unmute it first",
                     daemon->values.controls.trims[channel].mute ? "the channel is"
                                                                 : "flatwave is");
        answer(daemon, false, &error);
        return;
    }
    set_hush(daemon, true);
    fw_process_tell(&job->process, FW_MESSAGE(FW_IPC_OK, FW_NUMBER(job->path.gain),
                                              FW_NUMBER(job->path.delay_frames)));
}

void fw_job_check_path(FwDaemon *daemon)
{
    FwJob *job = &daemon->job;
    if (!job->ducked) {
        return;
    }
    const FwOutputPath path = fw_engine_output_path(daemon->player.engine, job->channel);
    if (path.gain == 0) {
        fw_job_cancel(daemon, "cancelled by mute");
    } else if (path.gain != job->path.gain || path.delay_frames != job->path.delay_frames) {
        job->path_changed = true;
        take_back_tape(daemon);
    }
}

static bool play(FwDaemon *daemon, int fd, FwError *error)
{
    FwJob *job = &daemon->job;
    take_back_tape(daemon);
    if (job->capture) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "the audio has stalled");
    }
    job->capture = fw_capture_buffer_map(fd, error);
    if (job->capture) {
        fw_host_set_recording(daemon->player.host, true);
        fw_callback_play(daemon->player.callback, job->capture);
    }
    return job->capture != NULL;
}

static bool apply(FwActiveProfileChore *chore, FwError *error)
{
    const Change *change = (Change *)chore;
    return fw_active_profile_load(chore->chore.daemon->selector,
                                  fw_path("/dev/fd/%d", change->fd).text, change->name, error);
}

static bool audition(FwActiveProfileChore *chore, FwError *error)
{
    return fw_active_profile_audition(chore->chore.daemon->selector,
                                      fw_path("/dev/fd/%d", ((Change *)chore)->fd).text, error);
}

static void changed(FwChore *chore)
{
    const Change *change = (Change *)chore;
    close(change->fd);
    chore->daemon->job.applied |= chore->succeeded && change->selector.change == apply;
    answer(chore->daemon, chore->succeeded, &chore->error);
}

static void change_selector(FwDaemon *daemon, bool (*how)(FwActiveProfileChore *, FwError *),
                            const FwMessage *message, int fd)
{
    Change change = {fw_active_profile_chore(daemon, how, changed), fd, ""};
    snprintf(change.name, sizeof change.name, "%s", fw_message_text(message, 0));
    fw_chore_add(&change.selector.chore, sizeof change);
}

bool fw_job_serve(FwDaemon *daemon, const FwMessage *message, int attachment)
{
    const char *request = message->address;
    FwError error;
    if (strcmp(request, FW_IPC_DUCK) == 0) {
        duck(daemon, (size_t)fw_message_number(message, 0));
    } else if (strcmp(request, FW_IPC_PLAY) == 0) {
        if (daemon->job.ducked && daemon->job.path_changed) {
            fw_process_tell(&daemon->job.process, &(FwMessage){.address = FW_IPC_PATH_CHANGED});
        } else {
            answer(daemon, play(daemon, attachment, &error), &error);
        }
        close(attachment);
    } else if (strcmp(request, FW_IPC_RELEASE) == 0) {
        fw_job_release(daemon);
        answer(daemon, true, &error);
    } else if (strcmp(request, FW_IPC_APPLY) == 0) {
        change_selector(daemon, apply, message, attachment);
    } else if (strcmp(request, FW_IPC_AUDITION) == 0) {
        change_selector(daemon, audition, message, attachment);
    } else {
        return false;
    }
    return true;
}
