#include "host/jack/server.h"

#include "base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <jack/thread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#define SOCKET_FOLDER "/dev/shm"

enum {
    PIPEWIRE_MAJOR_VERSION = 3 /* JACK1 and JACK2 say 0 or 1. */
};

static const double PATIENCE_SECONDS = 0.5;

/** libjack would print five lines at every attempt to reach a server that is not there. */
static void ignore_message(const char *message)
{
    (void)message;
}

typedef struct Launch {
    void *(*run)(void *);
    void *context;
    atomic_bool running;
} Launch;

static void *report_and_run(void *argument)
{
    Launch *launch = argument;
    void *(*run)(void *) = launch->run;
    void *context = launch->context;
    atomic_store(&launch->running, true);
    return run(context);
}

/**
 * JACK2 gives a new thread one second to run, and then frees the object that the thread is about to
 * use. On an overloaded machine that is a crash or a hang, so its second starts only once the
 * thread is running. This polls, since waking the caller could take the core from the thread again.
 */
static int create_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                         void *context)
{
    Launch launch = {.run = run, .context = context};
    const int failure = pthread_create(thread, attributes, report_and_run, &launch);
    while (!failure && !atomic_load(&launch.running)) {
        usleep(FW_JACK_NAP_MICROSECONDS);
    }
    return failure;
}

/**
 * While it opens, a client listens on a socket that is named after it but not after its server.
 * Two daemons that join two servers at once would take each other's, so they take turns.
 */
static int wait_for_turn(void)
{
    const int folder = open(SOCKET_FOLDER, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const double deadline = fw_clock_seconds() + PATIENCE_SECONDS;
    while (folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK &&
           fw_clock_seconds() < deadline) {
        usleep(FW_JACK_NAP_MICROSECONDS);
    }
    return folder;
}

static void explain_refusal(jack_status_t status, const char *name, FwError *error)
{
    const char *server = getenv("JACK_DEFAULT_SERVER");
    if (status & JackServerFailed && fw_jack_is_pipewire()) {
        fw_error_set(error, FW_ERR_SYSTEM, "PipeWire is not running for this user");
    } else if (status & JackServerFailed) {
        fw_error_set(error, FW_ERR_SYSTEM,
                     "the JACK server \"%.100s\" is not running for this user; start jackd, or "
                     "use pw-jack for PipeWire",
                     server ? server : "default");
    } else {
        fw_error_set(error, FW_ERR_SYSTEM,
                     "the JACK server refused the client \"%s\"; if that name is in use, choose "
                     "another with --name",
                     name);
    }
}

jack_client_t *fw_jack_join(const char *name, FwError *error)
{
    signal(SIGPIPE, SIG_IGN); /* libjack writes to the server's socket without MSG_NOSIGNAL. */
    jack_set_error_function(ignore_message);
    jack_set_info_function(ignore_message);
    jack_set_thread_creator(create_thread);

    const int turn = wait_for_turn();
    jack_status_t status = 0;
    jack_client_t *client = jack_client_open(name, JackNoStartServer | JackUseExactName, &status);
    if (turn >= 0) {
        close(turn);
    }
    if (!client) {
        explain_refusal(status, name, error);
    }
    return client;
}

bool fw_jack_is_pipewire(void)
{
    int major = 0;
    int unused;
    jack_get_version(&major, &unused, &unused, &unused);
    return major >= PIPEWIRE_MAJOR_VERSION;
}

void fw_jack_leave(jack_client_t *client, pid_t farewell_thread)
{
    /* Closing cancels libjack's threads wherever they are. While a stopping server takes its leave,
     * one of them holds a lock that closing then waits for, for ever. So let that thread end. */
    const double deadline = fw_clock_seconds() + PATIENCE_SECONDS;
    while (farewell_thread && tgkill(getpid(), farewell_thread, 0) == 0 &&
           fw_clock_seconds() < deadline) {
        usleep(FW_JACK_NAP_MICROSECONDS);
    }
    jack_client_close(client);
}
