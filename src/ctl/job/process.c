#include "ctl/job/process.h"

#include "base/memory.h"
#include "ctl/chore.h"
#include "ctl/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct Launch {
    FwChore chore;
    FwProcess *process;
    FwJobRequest order;
    char *config_text;
    pid_t pid;
    int link;
} Launch;

typedef struct Burial {
    FwChore chore;
    FwProcess *process;
    pid_t pid;
} Burial;

static int write_order(Launch *launch, FwError *error)
{
    const FwActiveProfileStatus selector = fw_active_profile_status(launch->chore.daemon->selector);
    FwJobRequest *order = &launch->order;
    snprintf(order->profile_name, sizeof order->profile_name, "%s", selector.name);
    order->config_bytes = strlen(launch->config_text);
    order->profile_bytes = selector.text->size;

    const int fd = fw_memory_file(order, sizeof *order, error);
    if (fd >= 0 && (!fw_memory_file_append(fd, launch->config_text, order->config_bytes, error) ||
                    !fw_memory_file_append(fd, selector.text->data, selector.text->size, error))) {
        close(fd);
        return -1;
    }
    return fd;
}

/** Not fork(): copying the page tables would stall the audio thread. */
static bool spawn(pid_t *pid, int order, int link, FwError *error)
{
    /* Both are above FW_IPC_FD, since the daemon opened its lock and its loop before them. */
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, order, FW_REQUEST_FD);
    posix_spawn_file_actions_adddup2(&files, link, FW_IPC_FD);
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

static bool launch_process(FwChore *chore, FwError *error)
{
    Launch *launch = (Launch *)chore;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        return FW_FAIL_SYSTEM(error, "cannot link to the job's process");
    }
    const int order = write_order(launch, error);
    const bool spawned = order >= 0 && spawn(&launch->pid, order, ends[1], error);
    if (order >= 0) {
        close(order);
    }
    close(ends[1]);
    if (!spawned) {
        close(ends[0]);
        return false;
    }
    launch->link = ends[0];
    fcntl(launch->link, F_SETFL, O_NONBLOCK);
    return true;
}

static void end(FwChore *chore, FwProcess *process)
{
    process->busy = false;
    process->ended(chore->daemon, chore->succeeded ? NULL : chore->error.message);
}

static bool wait_for_exit(FwChore *chore, FwError *error)
{
    int status = 0;
    waitpid(((Burial *)chore)->pid, &status, 0);
    if (WIFSIGNALED(status)) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "the job's process was killed by SIG%s",
                       sigabbrev_np(WTERMSIG(status)));
    }
    return WEXITSTATUS(status) == 0 ||
           FW_FAIL(error, FW_ERR_SYSTEM, "the job's process gave up; the log says why");
}

static void reaped(FwChore *chore)
{
    end(chore, ((Burial *)chore)->process);
}

static void reap(FwProcess *process)
{
    const Burial burial = {
        {.daemon = process->daemon, .work = wait_for_exit, .done = reaped}, process, process->pid};
    fw_loop_forget(process->daemon->loop, process->link);
    close(process->link);
    process->pid = 0;
    fw_chore_add(&burial.chore, sizeof burial);
}

static void listen_to_process(void *context, int fd, short events)
{
    (void)events;
    FwProcess *process = context;
    if (!fw_ipc_receive(fd, process->hear, process->daemon)) {
        reap(process);
    }
}

static void launched(FwChore *chore)
{
    const Launch *launch = (Launch *)chore;
    FwProcess *process = launch->process;
    free(launch->config_text);
    if (!chore->succeeded) {
        end(chore, process);
        return;
    }
    process->pid = launch->pid;
    process->link = launch->link;
    fw_loop_watch(chore->daemon->loop, process->link, POLLIN, listen_to_process, process);
    if (process->killed) {
        fw_process_kill(process);
    }
}

void fw_process_start(FwProcess *process, FwJobKind kind, int number)
{
    FwDaemon *daemon = process->daemon;
    const FwConfig *config = &daemon->config;
    const char *config_text = config->text ? config->text : "";
    const Launch launch = {
        .chore = {.daemon = daemon, .work = launch_process, .done = launched},
        .process = process,
        .order = {.kind = kind,
                  .number = number,
                  .values = daemon->values,
                  .state = daemon->state,
                  .calibration = fw_path("%s", config->calibration),
                  .input_count = (size_t)config->host.inputs,
                  .output_count = (size_t)config->host.outputs,
                  .rate_hz = daemon->player.running ? daemon->values.status.rate_hz : 0,
                  .limiter_db = config->engine.limiter_threshold_db},
        .config_text = fw_duplicate(config_text, strlen(config_text) + 1, 1),
    };
    process->busy = true;
    process->killed = false;
    fw_chore_add(&launch.chore, sizeof launch);
}

void fw_process_tell(const FwProcess *process, const FwMessage *message)
{
    if (process->pid) {
        fw_ipc_send(process->link, message, -1);
    }
}

void fw_process_kill(FwProcess *process)
{
    process->killed = true;
    if (process->pid) {
        kill(process->pid, SIGKILL);
        reap(process);
    }
}
