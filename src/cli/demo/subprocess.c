#include "cli/demo/subprocess.h"

#include "base/clock.h"
#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    NAP_MICROSECONDS = 5000
};

static const double STOP_SECONDS = 10;

static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number)
{
    interrupted = signal_number;
}

void fw_subprocesses_catch_interrupts(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < FW_COUNT(signals); i++) {
        sigaction(signals[i], &(struct sigaction){.sa_handler = note_interrupt}, NULL);
    }
}

bool fw_subprocesses_interrupted(void)
{
    return interrupted;
}

/** Tells the parent through `report` if the program cannot be run. */
static _Noreturn void become(const char *program, const char *const *words, int output, int errors,
                             int report)
{
    /* In a session of its own it misses Ctrl-C, so that clients can be stopped before their server.
     * Should the demo be killed outright, the kernel stops it. */
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    execvp(program, (char *const *)words);
    const int cause = errno;
    _exit(write(report, &cause, sizeof cause) > 0 ? 1 : 2);
}

pid_t fw_subprocess_start(const char *const *words, int output, int errors, FwError *error)
{
    char self[PATH_MAX] = "";
    const bool is_self =
        strcmp(words[0], "flatwave") == 0 && readlink("/proc/self/exe", self, sizeof self - 1) > 0;
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0) {
        fw_error_set_system(error, "cannot make a pipe");
        return 0;
    }
    const pid_t child = fork();
    if (child == 0) {
        become(is_self ? self : words[0], words, output, errors, report[1]);
    }
    int cause = errno;
    close(report[1]);
    const bool failed = child < 0 || read(report[0], &cause, sizeof cause) > 0;
    close(report[0]);
    if (failed) {
        fw_subprocess_stop(child < 0 ? 0 : child);
        errno = cause;
        fw_error_set_system(error, "cannot run %s", words[0]);
    }
    return failed ? 0 : child;
}

bool fw_subprocess_wait(pid_t child)
{
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (interrupted) {
            fw_subprocess_stop(child);
            return false;
        }
        usleep(NAP_MICROSECONDS);
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

bool fw_subprocess_is_running(pid_t *child)
{
    if (*child && waitpid(*child, NULL, WNOHANG) != 0) {
        *child = 0;
    }
    return *child != 0;
}

void fw_subprocess_stop(pid_t child)
{
    if (child) {
        kill(child, SIGTERM);
    }
    const double deadline = fw_clock_seconds() + STOP_SECONDS;
    while (fw_subprocess_is_running(&child)) {
        if (fw_clock_seconds() > deadline) {
            kill(child, SIGKILL);
        }
        usleep(NAP_MICROSECONDS);
    }
}
