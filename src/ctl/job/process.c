#include "ctl/job/process.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct FwProcess {
    FwProcessParts parts;
    FwProcessListener listener;
    bool busy;
    bool killed;
    pid_t pid; /**< 0 unless the process is there to talk to. */
    int ipc;
};

typedef struct Launch {
    FwProcess *process;
    const FwActiveProfile *profile;
    FwJobRequest request;
    char *config_text;
    pid_t pid;
    int ipc;
} Launch;

typedef struct Exit {
    FwProcess *process;
    pid_t pid;
} Exit;

FwProcess *fw_process_new(const FwProcessParts *parts, FwProcessListener listener)
{
    FwProcess *process = FW_NEW(FwProcess, 1);
    *process = (FwProcess){.parts = *parts, .listener = listener};
    return process;
}

void fw_process_free(FwProcess *process)
{
    free(process);
}

static void end(FwProcess *process, const FwTask *task)
{
    process->busy = false;
    process->listener.ended(process->listener.context,
                            task->succeeded ? NULL : task->error.message);
}

static bool wait_for_exit(const Exit *exit, FwTask *task)
{
    int status = 0;
    waitpid(exit->pid, &status, 0);
    if (WIFSIGNALED(status)) {
        return FW_FAIL(&task->error, FW_ERR_SYSTEM, "the job's process was killed by SIG%s",
                       sigabbrev_np(WTERMSIG(status)));
    }
    return WEXITSTATUS(status) == 0 ||
           FW_FAIL(&task->error, FW_ERR_SYSTEM, "the job's process gave up; the log says why");
}

static void exited(const Exit *exit, FwTask *task)
{
    end(exit->process, task);
}

FW_TASK(queue_exit, Exit, wait_for_exit, exited)

static void reap(FwProcess *process)
{
    queue_exit(process->parts.tasks, FW_UNASKED, &(Exit){process, process->pid});
    fw_loop_forget(process->parts.loop, process->ipc);
    close(process->ipc);
    process->pid = 0;
}

static void listen_to_process(void *context, int fd, short events)
{
    (void)events;
    FwProcess *process = context;
    if (!fw_ipc_receive(fd, process->listener.hear, process->listener.context)) {
        reap(process);
    }
}

static int write_request(Launch *launch, FwError *error)
{
    FwProfileView view;
    if (!fw_active_profile_view(launch->profile, &view, error)) {
        return -1;
    }
    const FwBytes *text = view.text;
    FwJobRequest *request = &launch->request;
    snprintf(request->profile_name, sizeof request->profile_name, "%s", view.name);
    request->protection = *view.protection;
    request->config_bytes = strlen(launch->config_text);
    request->profile_bytes = text->size;

    const int fd = fw_memory_file(request, sizeof *request, error);
    if (fd >= 0 && (!fw_memory_file_append(fd, launch->config_text, request->config_bytes, error) ||
                    !fw_memory_file_append(fd, text->data, text->size, error))) {
        close(fd);
        return -1;
    }
    return fd;
}

/** Not fork(): copying the page tables would stall the audio thread. */
static bool spawn(pid_t *pid, int request, int ipc, FwError *error)
{
    /* Both are above FW_IPC_FD, since the daemon opened its lock and its loop before them. */
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, request, FW_REQUEST_FD);
    posix_spawn_file_actions_adddup2(&files, ipc, FW_IPC_FD);
    posix_spawn_file_actions_addclosefrom_np(&files, FW_IPC_FD + 1);

    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

    char *const words[] = {"flatwave", "job", NULL};
    const int failure = posix_spawn(pid, "/proc/self/exe", &files, &attributes, words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    errno = failure;
    return !failure || FW_FAIL_SYSTEM(error, "cannot start the job's process");
}

static bool launch_process(Launch *launch, FwTask *task)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        return FW_FAIL_SYSTEM(&task->error, "cannot link to the job's process");
    }
    const int request = write_request(launch, &task->error);
    const bool spawned = request >= 0 && spawn(&launch->pid, request, ends[1], &task->error);
    if (request >= 0) {
        close(request);
    }
    close(ends[1]);
    if (!spawned) {
        close(ends[0]);
        return false;
    }
    launch->ipc = ends[0];
    fcntl(launch->ipc, F_SETFL, O_NONBLOCK);
    return true;
}

static void launched(const Launch *launch, FwTask *task)
{
    FwProcess *process = launch->process;
    free(launch->config_text);
    if (!task->succeeded) {
        end(process, task);
        return;
    }
    process->pid = launch->pid;
    process->ipc = launch->ipc;
    fw_loop_watch(process->parts.loop, process->ipc, POLLIN, listen_to_process, process);
    if (process->killed) {
        fw_process_kill(process);
    }
}

FW_TASK(queue_launch, Launch, launch_process, launched)

static Launch plan_launch(FwProcess *process, FwJobKind kind, int number)
{
    const FwConfig *config = process->parts.config;
    const FwAudioStatus *audio = &process->parts.values->status.audio;
    const char *config_text = config->text ? config->text : "";
    Launch launch = {
        .process = process,
        .profile = process->parts.profile,
        .request = {.kind = kind,
                    .number = number,
                    .values = *process->parts.values,
                    .state = fw_file_path("%s", config->state),
                    .calibration = fw_file_path("%s", config->calibration),
                    .input_count = (size_t)config->host.inputs,
                    .output_count = (size_t)config->host.outputs,
                    .rate_hz = audio->running ? audio->rate_hz : 0,
                    .engine = config->engine},
        .config_text = fw_duplicate(config_text, strlen(config_text) + 1, 1),
    };
    memcpy(launch.request.limits, config->limits, sizeof config->limits);
    return launch;
}

/** A reload that was under way has ended by now, and the job must go by its crossovers and caps. */
static void take_turn(Launch *launch, FwTask *task)
{
    (void)task;
    FwProcess *process = launch->process;
    const char *text = process->parts.config->text;
    if (strcmp(launch->config_text, text ? text : "") != 0) {
        free(launch->config_text);
        *launch = plan_launch(process, launch->request.kind, launch->request.number);
    }
    queue_launch(process->parts.tasks, FW_UNASKED, launch);
}

FW_TASK(queue_turn, Launch, fw_task_no_work, take_turn)

void fw_process_start(FwProcess *process, FwJobKind kind, int number)
{
    const Launch launch = plan_launch(process, kind, number);
    process->busy = true;
    process->killed = false;
    queue_turn(process->parts.tasks, FW_UNASKED, &launch);
}

bool fw_process_is_busy(const FwProcess *process)
{
    return process->busy;
}

bool fw_process_tell(const FwProcess *process, const FwMessage *message)
{
    if (process->pid) {
        fw_ipc_send(process->ipc, message, -1);
    }
    return process->pid != 0;
}

void fw_process_kill(FwProcess *process)
{
    process->killed = true;
    if (process->pid) {
        kill(process->pid, SIGKILL);
        reap(process);
    }
}
