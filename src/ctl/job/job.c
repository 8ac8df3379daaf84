#include "ctl/job/job.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/utf8.h"
#include "ctl/job/services.h"

#include <stdlib.h>
#include <string.h>

static const unsigned audience = FW_INTEREST_CHANGES | FW_INTEREST_JOB;

typedef struct JobType {
    const char *name;
    bool needs_audio; /**< And so needs the profile to stay as it is. */
} JobType;

static const JobType types[] = {
    [FW_JOB_MEASURE] = {"measure", true}, [FW_JOB_REDO] = {"measure", true},
    [FW_JOB_LINE_UP] = {"lineup", true},  [FW_JOB_DESIGN] = {"design", false},
    [FW_JOB_VERIFY] = {"verify", true},   [FW_JOB_SESSION] = {"session", true},
    [FW_JOB_ADAPT] = {"adapt", true},     [FW_JOB_REPORT] = {"report", false},
};

struct FwJobs {
    FwJobsParts parts;
    FwProcess *process;
    FwServices *services;

    bool running;
    FwJobKind kind;
    bool answered; /**< `succeeded` and `outcome` are known. */
    bool succeeded;
    char outcome[FW_TEXT_SIZE];
};

typedef struct Beginning {
    FwActiveProfile *profile;
    bool end_audition;
    bool verifies;
} Beginning;

typedef struct Ending {
    FwJobs *jobs;
    FwActiveProfile *profile;
    bool end_audition;
    bool roll_back;
    FwRollback rollback;
} Ending;

static void note_outcome(FwJobs *jobs, bool succeeded, const char *text)
{
    if (!jobs->answered) {
        jobs->answered = true;
        jobs->succeeded = succeeded;
        snprintf(jobs->outcome, sizeof jobs->outcome, "%s", text);
        fw_utf8_make_printable(jobs->outcome);
    }
}

static void hear(void *context, const FwMessage *message, int attachment)
{
    FwJobs *jobs = context;
    const bool done = strcmp(message->address, "/job/done") == 0;
    if (done || strcmp(message->address, "/job/failed") == 0) {
        note_outcome(jobs, done, fw_message_text(message, 0));
    } else if (!fw_services_serve(jobs->services, message, attachment)) {
        fw_feedback_relay(jobs->parts.feedback, 0, audience, message);
    }
}

static bool prepare_profile(const Beginning *beginning, FwTask *task)
{
    fw_active_profile_forget_job(beginning->profile);
    if (beginning->verifies) {
        fw_active_profile_expect_trial(beginning->profile);
    }
    return !beginning->end_audition ||
           fw_active_profile_end_audition(beginning->profile, &task->error);
}

static bool settle_profile(Ending *ending, FwTask *task)
{
    const bool settled =
        ending->roll_back
            ? fw_active_profile_roll_back(ending->profile, &ending->rollback, &task->error)
            : !ending->end_audition ||
                  fw_active_profile_end_audition(ending->profile, &task->error);
    fw_active_profile_forget_job(ending->profile);
    return settled;
}

static void announce_end(const Ending *ending, FwTask *task)
{
    FwJobs *jobs = ending->jobs;
    fw_task_report(task);
    if (ending->rollback != FW_ROLLBACK_NONE) {
        const size_t length = strlen(jobs->outcome);
        snprintf(jobs->outcome + length, sizeof jobs->outcome - length,
                 "; the previous profile is back%s",
                 ending->rollback == FW_ROLLBACK_REDOABLE ? ", and /profile/redo has the new one"
                                                          : "");
    }
    FwDaemonStatus *status = jobs->parts.status;
    status->job[0] = status->job_step[0] = status->prompt[0] = '\0';
    status->job_progress = status->session_position = status->session_count = 0;
    status->session_waiting = false;
    jobs->running = false;

    const char *name = types[jobs->kind].name;
    fw_log(jobs->succeeded ? FW_LOG_INFO : FW_LOG_WARNING, "%s: %s", name, jobs->outcome);
    fw_feedback_relay(jobs->parts.feedback, 0, audience,
                      FW_MESSAGE(jobs->succeeded ? "/job/done" : "/job/failed", FW_TEXT(name),
                                 FW_TEXT(jobs->outcome)));
    for (FwPeer *peer = jobs->parts.peers->first; peer; peer = peer->next) {
        peer->interests &= ~(unsigned)FW_INTEREST_JOB;
    }
}

FW_TASK(queue_beginning, Beginning, prepare_profile, fw_task_only_report)
FW_TASK(queue_end, Ending, settle_profile, announce_end)

static void ended(void *context, const char *trouble)
{
    FwJobs *jobs = context;
    note_outcome(jobs, false, trouble ? trouble : "the job's process gave no result");
    fw_services_release(jobs->services);
    fw_stream_set_listening(jobs->parts.stream, false);
    jobs->parts.ended(jobs->parts.context);

    const Ending ending = {
        .jobs = jobs,
        .profile = jobs->parts.process.profile,
        /* After any other job, a comparison is the client's own. */
        .end_audition = jobs->kind == FW_JOB_ADAPT,
        /* However a session fails, it leaves no profile playing that it has not verified. */
        .roll_back = jobs->kind == FW_JOB_SESSION && !jobs->succeeded,
    };
    queue_end(jobs->parts.process.tasks, FW_UNASKED, &ending);
}

FwJobs *fw_jobs_new(const FwJobsParts *parts)
{
    FwJobs *jobs = FW_NEW(FwJobs, 1);
    jobs->parts = *parts;
    jobs->process = fw_process_new(&parts->process, (FwProcessListener){hear, ended, jobs});
    jobs->services = fw_services_new(&parts->process, jobs->process, parts->stream, parts->mixer);
    return jobs;
}

void fw_jobs_free(FwJobs *jobs)
{
    if (jobs) {
        fw_services_free(jobs->services);
        fw_process_free(jobs->process);
        free(jobs);
    }
}

static bool check_can_start(const FwJobs *jobs, FwJobKind kind, FwError *error)
{
    const FwValues *values = jobs->parts.process.values;
    if (!fw_jobs_check_idle(jobs, error)) {
        return false;
    }
    if (types[kind].needs_audio && !values->status.audio.running) {
        return FW_FAIL(error, FW_ERR_REFUSED, "waiting for audio: %s", values->status.audio.reason);
    }
    if (types[kind].needs_audio && values->controls.mute) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "flatwave is muted, so nothing is played; unmute it first");
    }
    return kind != FW_JOB_ADAPT || values->measure_channel > 0 || values->status.channels == 1 ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "one channel adapts at a time; choose it with /measure/channel");
}

bool fw_jobs_start(FwJobs *jobs, FwJobKind kind, int number, FwError *error)
{
    if (!check_can_start(jobs, kind, error)) {
        return false;
    }
    queue_beginning(
        jobs->parts.process.tasks, FW_UNASKED,
        &(Beginning){jobs->parts.process.profile, types[kind].needs_audio, kind == FW_JOB_SESSION});
    jobs->running = true;
    jobs->kind = kind;
    jobs->answered = false;
    snprintf(jobs->parts.status->job, FW_TEXT_SIZE, "%s", types[kind].name);
    fw_stream_set_listening(jobs->parts.stream, types[kind].needs_audio);
    fw_process_start(jobs->process, kind, number);
    return true;
}

bool fw_jobs_is_running(const FwJobs *jobs, FwJobKind kind)
{
    return jobs->running && jobs->kind == kind;
}

bool fw_jobs_send_next(const FwJobs *jobs)
{
    return fw_process_tell(jobs->process, &(FwMessage){.address = FW_IPC_NEXT});
}

void fw_jobs_cancel(FwJobs *jobs, const char *reason)
{
    if (jobs->running) {
        note_outcome(jobs, false, reason);
        fw_services_release(jobs->services);
        fw_process_kill(jobs->process);
    }
}

bool fw_jobs_check_idle(const FwJobs *jobs, FwError *error)
{
    return !jobs->running ||
           FW_FAIL(error, FW_ERR_REFUSED, "busy: the %s job is running; wait, or send /job/cancel",
                   types[jobs->kind].name);
}

bool fw_jobs_allow_profile_change(const FwJobs *jobs, FwError *error)
{
    return !types[jobs->kind].needs_audio || fw_jobs_check_idle(jobs, error);
}

void fw_jobs_follow_stream(FwJobs *jobs, FwStreamEvent event)
{
    if (event == FW_STREAM_LOST && !fw_jobs_allow_profile_change(jobs, NULL)) {
        char outcome[FW_TEXT_SIZE];
        snprintf(outcome, sizeof outcome, "interrupted: %.1000s", jobs->parts.status->audio.reason);
        fw_jobs_cancel(jobs, outcome);
    }
    const char *mic_trouble =
        fw_jobs_allow_profile_change(jobs, NULL) ? NULL : fw_stream_mic_trouble(jobs->parts.stream);
    if (mic_trouble && !jobs->answered) {
        char outcome[FW_TEXT_SIZE];
        snprintf(outcome, sizeof outcome, "there is no microphone: %.900s", mic_trouble);
        fw_jobs_cancel(jobs, outcome);
    }
    if (event != FW_STREAM_CHANGED) {
        fw_services_release(jobs->services);
    }
}

void fw_jobs_check_path(FwJobs *jobs)
{
    if (!fw_services_check_path(jobs->services)) {
        fw_jobs_cancel(jobs, "cancelled by mute");
    }
}
