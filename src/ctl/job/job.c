#include "ctl/job/job.h"

#include "base/log.h"
#include "base/utf8.h"
#include "ctl/api/feedback.h"
#include "ctl/commands/actions.h"
#include "ctl/commands/positions.h"
#include "ctl/commands/profiles.h"
#include "ctl/daemon.h"
#include "ctl/job/services.h"

#include <string.h>

enum {
    USUAL_POSITIONS = 5
};

static const unsigned audience = FW_INTEREST_CHANGES | FW_INTEREST_JOB;

typedef struct FwJobType {
    const char *address;
    const char *name;
    FwJobKind kind;
    bool needs_audio; /**< And so needs the profile to stay as it is. */
} FwJobType;

static const FwJobType types[] = {
    {"/measure/start", "measure", FW_JOB_MEASURE, true},
    {"/measure/redo", "measure", FW_JOB_REDO, true},
    {"/measure/lineup", "lineup", FW_JOB_LINE_UP, true},
    {"/design/run", "design", FW_JOB_DESIGN, false},
    {"/verify/run", "verify", FW_JOB_VERIFY, true},
    {"/session/start", "session", FW_JOB_SESSION, true},
    {"/adapt/start", "adapt", FW_JOB_ADAPT, true},
    {"/report/run", "report", FW_JOB_REPORT, false},
};

static bool is_running(const FwDaemon *daemon)
{
    return daemon->job.type != NULL;
}

static void note_outcome(FwJob *job, bool succeeded, const char *text)
{
    if (!job->answered) {
        job->answered = true;
        job->succeeded = succeeded;
        snprintf(job->outcome, sizeof job->outcome, "%s", text);
        fw_utf8_make_printable(job->outcome);
    }
}

static void hear(void *context, const FwMessage *message, int attachment)
{
    FwDaemon *daemon = context;
    const bool done = strcmp(message->address, "/job/done") == 0;
    if (done || strcmp(message->address, "/job/failed") == 0) {
        note_outcome(&daemon->job, done, fw_message_text(message, 0));
    } else if (!fw_job_serve(daemon, message, attachment)) {
        fw_feedback_relay(daemon, NULL, audience, message);
    }
}

static void announce_end(FwChore *chore)
{
    FwDaemon *daemon = chore->daemon;
    FwJob *job = &daemon->job;
    const char *name = job->type->name;
    if (!chore->succeeded) {
        fw_chore_report_failure(chore);
    }
    FwDaemonStatus *status = &daemon->values.status;
    status->job[0] = status->job_step[0] = status->prompt[0] = '\0';
    status->job_progress = status->session_position = status->session_count = 0;
    status->session_waiting = false;
    job->type = NULL;

    fw_log(job->succeeded ? FW_LOG_INFO : FW_LOG_WARNING, "%s: %s", name, job->outcome);
    fw_feedback_relay(daemon, NULL, audience,
                      FW_MESSAGE(job->succeeded ? "/job/done" : "/job/failed", FW_TEXT(name),
                                 FW_TEXT(job->outcome)));
    for (FwPeer *peer = daemon->peers.first; peer; peer = peer->next) {
        peer->interests &= ~(unsigned)FW_INTEREST_JOB;
    }
}

static void announce_retreat(FwChore *chore)
{
    char *outcome = chore->daemon->job.outcome;
    const size_t length = strlen(outcome);
    if (chore->succeeded) {
        snprintf(outcome + length, FW_TEXT_SIZE - length,
                 "; the previous profile is back, and /profile/redo has the new one");
    }
    announce_end(chore);
}

static void ended(FwDaemon *daemon, const char *trouble)
{
    FwJob *job = &daemon->job;
    note_outcome(job, false, trouble ? trouble : "the job's process gave no result");
    fw_job_release(daemon);
    fw_positions_refresh_status(daemon);

    FwActiveProfileChore last = fw_active_profile_chore(daemon, NULL, announce_end);
    if (job->type->kind == FW_JOB_ADAPT) {
        /* After any other job, a comparison is the client's own. */
        last.change = fw_change_end_audition;
    } else if (job->type->kind == FW_JOB_SESSION && job->applied && !job->succeeded) {
        /* However a session fails, it leaves no profile playing that it has not verified. */
        last = fw_active_profile_chore(daemon, fw_change_undo, announce_retreat);
    }
    fw_chore_add(&last.chore, sizeof last);
}

void fw_job_prepare(FwDaemon *daemon)
{
    daemon->job.process = (FwProcess){.daemon = daemon, .hear = hear, .ended = ended};
}

void fw_job_cancel(FwDaemon *daemon, const char *reason)
{
    if (is_running(daemon)) {
        note_outcome(&daemon->job, false, reason);
        fw_job_release(daemon);
        fw_process_kill(&daemon->job.process);
    }
}

bool fw_job_check_idle(const FwDaemon *daemon, FwError *error)
{
    return !is_running(daemon) ||
           FW_FAIL(error, FW_ERR_REFUSED, "busy: the %s job is running; wait, or send /job/cancel",
                   daemon->job.type->name);
}

bool fw_job_allows_profile_change(const FwDaemon *daemon, FwError *error)
{
    return !is_running(daemon) || !daemon->job.type->needs_audio ||
           fw_job_check_idle(daemon, error);
}

void fw_job_lose_audio(FwDaemon *daemon, const char *reason)
{
    if (!fw_job_allows_profile_change(daemon, NULL)) {
        char outcome[FW_TEXT_SIZE];
        snprintf(outcome, sizeof outcome, "interrupted: %s", reason);
        fw_job_cancel(daemon, outcome);
    }
    fw_job_release(daemon);
}

static void follow(const FwCall *request)
{
    request->peer->interests |= FW_INTEREST_JOB;
    fw_peer_reply(request->peer,
                  FW_MESSAGE("/job/accepted", FW_TEXT(request->daemon->job.type->name)));
}

static bool check_can_start(const FwDaemon *daemon, const FwJobType *type, FwError *error)
{
    if (!fw_job_check_idle(daemon, error)) {
        return false;
    }
    if (type->needs_audio && !daemon->player.running) {
        return FW_FAIL(error, FW_ERR_REFUSED, "waiting for audio: %s",
                       daemon->values.status.reason);
    }
    if (type->needs_audio && daemon->values.controls.mute) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "flatwave is muted, so nothing is played; unmute it first");
    }
    return type->kind != FW_JOB_ADAPT || daemon->values.measure_channel > 0 ||
           daemon->channels == 1 ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "one channel adapts at a time; choose it with /measure/channel");
}

bool fw_act_job(const FwCall *request, FwError *error)
{
    FwDaemon *daemon = request->daemon;
    const FwJobType *type = types;
    while (strcmp(type->address, request->parameter->address) != 0) {
        type++;
    }
    int number = USUAL_POSITIONS;
    const bool numbered =
        type->kind == FW_JOB_REDO || (type->kind == FW_JOB_SESSION && request->message->count > 0);
    if ((numbered && !fw_position_from(request, &number, error)) ||
        !check_can_start(daemon, type, error)) {
        return false;
    }
    if (type->needs_audio) {
        const FwActiveProfileChore first =
            fw_active_profile_chore(daemon, fw_change_end_audition, NULL);
        fw_chore_add(&first.chore, sizeof first);
    }
    daemon->job.type = type;
    daemon->job.answered = daemon->job.applied = false;
    snprintf(daemon->values.status.job, FW_TEXT_SIZE, "%s", type->name);
    fw_process_start(&daemon->job.process, type->kind, number);

    /* Adaptation has no end of its own, so it is /adapt/stop that waits for the result. */
    if (type->kind == FW_JOB_ADAPT) {
        fw_feedback_tell(daemon, request->peer,
                         fw_parameters_find(&daemon->parameters, "/status/job"));
    } else {
        follow(request);
    }
    return true;
}

bool fw_act_job_cancel(const FwCall *request, FwError *error)
{
    (void)error;
    fw_job_cancel(request->daemon, "cancelled");
    return true;
}

bool fw_act_session_next(const FwCall *request, FwError *error)
{
    FwDaemon *daemon = request->daemon;
    if (!daemon->values.status.session_waiting) {
        return FW_FAIL(error, FW_ERR_REFUSED, "no session is waiting for the microphone to move");
    }
    daemon->values.status.session_waiting = false;
    fw_process_tell(&daemon->job.process, &(FwMessage){.address = FW_IPC_NEXT});
    return true;
}

bool fw_act_adapt_stop(const FwCall *request, FwError *error)
{
    FwDaemon *daemon = request->daemon;
    if (!is_running(daemon) || daemon->job.type->kind != FW_JOB_ADAPT) {
        return FW_FAIL(error, FW_ERR_REFUSED, "nothing is adapting");
    }
    follow(request);
    if (daemon->job.process.pid) {
        fw_process_tell(&daemon->job.process, &(FwMessage){.address = FW_IPC_NEXT});
    } else {
        fw_job_cancel(daemon, "stopped before it had begun");
    }
    return true;
}
