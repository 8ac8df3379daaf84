#include "cli/demo/studio.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/numbers.h"
#include "cli/demo/subprocess.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DAEMON_NAME "flatwave-demo"

enum {
    MOST_WORDS = 64,
    MOST_TRIES = 4,
    MOST_RESULT_BYTES = 1 << 28,
    NAP_MICROSECONDS = 50000,
    OPEN_FOLDERS = 8,
};

static const double START_SECONDS = 30;
static const char *const part_names[] = {"jackd", "the simulator", "the daemon"};

typedef struct Path {
    char text[PATH_MAX];
} Path;

static Path path_in(const char *folder, const char *name)
{
    Path path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

static int open_blank(const FwStudio *studio, const char *name)
{
    return open(path_in(studio->folder, name).text, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
}

/** Fails with the last line that a program wrote, which is where each gives its reason. */
static bool fail_as_logged(const FwStudio *studio, const char *name, FwError *error)
{
    FwBytes log = {0};
    if (fw_subprocesses_interrupted()) {
        return FW_FAIL(error, FW_ERR_REFUSED, "interrupted");
    }
    if (fw_file_read(path_in(studio->folder, name).text, MOST_RESULT_BYTES, &log, error)) {
        while (log.size > 0 && log.data[log.size - 1] == '\n') {
            log.data[--log.size] = '\0';
        }
        const char *line_break = strrchr(log.data, '\n');
        const char *line = line_break ? line_break + 1 : log.data;
        const char *label = strstr(line, "error: ");
        fw_error_set(error, FW_ERR_SYSTEM, "%s", label ? label + strlen("error: ") : line);
    }
    free(log.data);
    return false;
}

static pid_t start_joined(const char *const *first, const char *const *second, int output,
                          int errors, FwError *error)
{
    const char *words[MOST_WORDS + 1] = {0};
    size_t count = 0;
    for (; *first && count < MOST_WORDS; first++) {
        words[count++] = *first;
    }
    for (; second && *second && count < MOST_WORDS; second++) {
        words[count++] = *second;
    }
    return fw_subprocess_start(words, output, errors, error);
}

static bool ask(FwStudio *studio, FwStudioPart part, const char *const *message, FwError *error)
{
    const int output = open_blank(studio, "reply");
    const int errors = open_blank(studio, "complaint");
    const pid_t child = start_joined(FW_WORDS("flatwave", "ctl", "--port", studio->ports[part]),
                                     message, output, errors, error);
    const bool answered =
        child && (fw_subprocess_wait(child) || fail_as_logged(studio, "complaint", error));
    const ssize_t size = pread(output, studio->reply, sizeof studio->reply - 1, 0);
    studio->reply[size > 0 ? size : 0] = '\0';
    close(output);
    close(errors);
    return answered;
}

static bool has_new_xruns(FwStudio *studio)
{
    const double known = studio->xruns;
    const char *cursor = NULL;
    return ask(studio, FW_STUDIO_DAEMON, FW_WORDS("/status"), NULL) &&
           fw_studio_read(studio, &cursor, "/status/xruns", &studio->xruns, 1) &&
           studio->xruns > known;
}

bool fw_studio_send(FwStudio *studio, FwStudioPart part, const char *const *message, FwError *error)
{
    fputs("  ", stderr);
    for (const char *const *word = message; *word; word++) {
        fprintf(stderr, "%s%s", *word, word[1] ? " " : "\n");
    }
    for (int tries = 1; !ask(studio, part, message, error); tries++) {
        if (tries == MOST_TRIES || !has_new_xruns(studio)) {
            return false;
        }
        fputs("  again, since the machine stalled during the take\n", stderr);
    }
    return true;
}

bool fw_studio_move_microphone(FwStudio *studio, int position, FwError *error)
{
    char number[16];
    snprintf(number, sizeof number, "%d", position);
    return fw_studio_send(studio, FW_STUDIO_SIMULATOR, FW_WORDS("/sim/position", number), error);
}

bool fw_studio_read(const FwStudio *studio, const char **cursor, const char *address,
                    double *numbers, size_t count)
{
    const char *line = strstr(*cursor ? *cursor : studio->reply, address);
    if (!line) {
        return false;
    }
    *cursor = line + strlen(address);
    for (size_t i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(*cursor, &end);
        if (end == *cursor) {
            return false;
        }
        *cursor = end;
    }
    return true;
}

/** The kernel picks among the ports that no program is configured to use. */
static bool choose_port(char *port, size_t size, int type, FwError *error)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int fd = socket(AF_INET, type, 0);
    const bool chosen =
        (bind(fd, (struct sockaddr *)&address, sizeof address) == 0 &&
         getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) == 0) ||
        FW_FAIL_SYSTEM(error, "cannot find a free port on loopback");
    close(fd);
    snprintf(port, size, "%d", ntohs(address.sin_port));
    return chosen;
}

static bool launch(FwStudio *studio, FwStudioPart part, const char *const *words,
                   const char *const *more_words, FwError *error)
{
    const int log = open_blank(studio, part_names[part]);
    studio->processes[part] = start_joined(words, more_words, log, log, error);
    close(log);
    return studio->processes[part] != 0;
}

static bool await_sound(FwStudio *studio, FwStudioPart part, FwError *error)
{
    const double deadline = fw_clock_seconds() + START_SECONDS;
    while (!ask(studio, part, FW_WORDS("/status"), NULL) ||
           !strstr(studio->reply, "/audio running")) {
        for (FwStudioPart other = 0; other <= part; other++) {
            if (!fw_subprocess_is_running(&studio->processes[other]) ||
                fw_subprocesses_interrupted() || (other == part && fw_clock_seconds() > deadline)) {
                fail_as_logged(studio, part_names[other], error);
                return FW_FAIL_IN(error, "%s did not start", part_names[other]);
            }
        }
        usleep(NAP_MICROSECONDS);
    }
    return true;
}

/** The children see a server, a configuration and a service manager of the demo's own, or none. */
static bool move_in(FwStudio *studio, FwError *error)
{
    const char *temporary = getenv("TMPDIR");
    snprintf(studio->folder, sizeof studio->folder, "%s/flatwave-demo-XXXXXX",
             temporary && temporary[0] ? temporary : "/tmp");
    if (!mkdtemp(studio->folder)) {
        fw_error_set_system(error, "cannot make %s", studio->folder);
        studio->folder[0] = '\0';
        return false;
    }
    setenv("JACK_DEFAULT_SERVER", strrchr(studio->folder, '/') + 1, true);
    setenv("CONFIGURATION_DIRECTORY", studio->folder, true);
    unsetenv("RUNTIME_DIRECTORY");
    unsetenv("NOTIFY_SOCKET");
    return !studio->configuration ||
           fw_file_write(path_in(studio->folder, "flatwave.ini").text, studio->configuration,
                         strlen(studio->configuration), error);
}

bool fw_studio_start(FwStudio *studio, int channels, const char *const *simulator_options,
                     FwError *error)
{
    char count[16];
    snprintf(count, sizeof count, "%d", channels);
    char *simulator_port = studio->ports[FW_STUDIO_SIMULATOR];
    char *daemon_port = studio->ports[FW_STUDIO_DAEMON];
    fw_subprocesses_catch_interrupts();
    if (!move_in(studio, error)) {
        return false;
    }
    /* A synchronous server waits for late clients, so that a busy machine loses no sound. */
    if (!launch(studio, FW_STUDIO_JACK,
                FW_WORDS("jackd", "--name", getenv("JACK_DEFAULT_SERVER"), "--no-realtime",
                         "--sync", "--timeout", "1000", "-d", "dummy", "--rate",
                         studio->rate_hz ? studio->rate_hz : "48000", "--period", "1024"),
                NULL, error)) {
        return FW_FAIL_IN(error, "the demo needs JACK (Debian's package jackd2)");
    }
    return choose_port(simulator_port, sizeof *studio->ports, SOCK_DGRAM, error) &&
           launch(studio, FW_STUDIO_SIMULATOR,
                  FW_WORDS("flatwave", "sim", "--port", simulator_port, "--channels", count,
                           "--daemon", DAEMON_NAME),
                  simulator_options, error) &&
           await_sound(studio, FW_STUDIO_SIMULATOR, error) &&
           choose_port(daemon_port, sizeof *studio->ports, SOCK_STREAM, error) &&
           launch(studio, FW_STUDIO_DAEMON,
                  FW_WORDS("flatwave", "serve", "--port", daemon_port, "--http-port", "0",
                           "--channels", count, "--name", DAEMON_NAME, "--no-connect", "--state",
                           path_in(studio->folder, "state").text),
                  NULL, error) &&
           await_sound(studio, FW_STUDIO_DAEMON, error);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void fw_studio_stop(FwStudio *studio)
{
    for (size_t part = FW_STUDIO_PARTS; part-- > 0;) {
        fw_subprocess_stop(studio->processes[part]);
    }
    if (studio->folder[0]) {
        nftw(studio->folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    }
}

static bool copy_file(const char *from, const char *to, FwError *error)
{
    FwBytes bytes = {0};
    const bool copied = fw_file_read(from, MOST_RESULT_BYTES, &bytes, error) &&
                        fw_file_write(to, bytes.data, bytes.size, error);
    free(bytes.data);
    return copied;
}

bool fw_studio_keep_results(FwStudio *studio, const char *folder, FwError *error)
{
    return fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/profile/save", "demo"), error) &&
           fw_studio_send(studio, FW_STUDIO_DAEMON, FW_WORDS("/report/run"), error) &&
           fw_folder_make(folder, error) &&
           copy_file(path_in(studio->folder, "state/profiles/demo.json").text,
                     path_in(folder, "profile.json").text, error) &&
           copy_file(path_in(studio->folder, "state/report.html").text,
                     path_in(folder, "report.html").text, error);
}
