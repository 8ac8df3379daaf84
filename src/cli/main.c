#include "base/log.h"
#include "base/numbers.h"
#include "cli/command.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

static const FwCommand *const commands[] = {
    &fw_command_serve,   &fw_command_ctl,      &fw_command_session,  &fw_command_sim,
    &fw_command_demo,    &fw_command_stimulus, &fw_command_analyse,  &fw_command_design,
    &fw_command_import,  &fw_command_export,   &fw_command_process,  &fw_command_report,
    &fw_command_inspect, &fw_command_devices,  &fw_command_describe, &fw_command_job,
};

static void list_commands(FILE *stream)
{
    fputs("flatwave: loudspeaker and room correction\n\n"
          "usage: flatwave COMMAND [OPTION]...\n\n",
          stream);
    for (size_t i = 0; i < FW_COUNT(commands); i++) {
        if (commands[i]->summary) {
            fprintf(stream, "  %-10s%s\n", commands[i]->name, commands[i]->summary);
        }
    }
    fputs("\n`flatwave COMMAND --help` gives a command's options and an example.\n", stream);
}

static int run(const char *name, int count, char **words)
{
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        list_commands(stdout);
        return FW_EXIT_OK;
    }
    if (strcmp(name, "--version") == 0) {
        puts("flatwave " FW_VERSION);
        return FW_EXIT_OK;
    }
    for (size_t i = 0; i < FW_COUNT(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0) {
            return commands[i]->run(count, words);
        }
    }
    fw_log_error("there is no command \"%s\" (see flatwave --help)", name);
    return FW_EXIT_WRONG_CALL;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        list_commands(stderr);
        return FW_EXIT_WRONG_CALL;
    }
    /* A size limit on files is then an error to report, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);

    const int status = run(argv[1], argc - 2, argv + 2);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == FW_EXIT_OK) {
        fw_log_error("cannot write to standard output");
        return FW_EXIT_FAILED;
    }
    return status;
}
