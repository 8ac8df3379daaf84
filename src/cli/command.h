/* What a subcommand is, and the list of them. */
#pragma once

#include "base/error.h"

enum {
    FW_EXIT_OK,
    FW_EXIT_FAILED,
    FW_EXIT_WRONG_CALL,
};

typedef struct FwCommand {
    const char *name;
    const char *summary; /**< One line for the list of commands. NULL leaves it out. */
    const char *usage;   /**< What follows "flatwave NAME". */
    const char *details; /**< Paragraphs for --help. May be NULL. */
    const char *example;
    int (*run)(int count, char **words); /**< Gets the words after the name. */
} FwCommand;

/** Logs the error. Gives FW_EXIT_WRONG_CALL for FW_ERR_OPTION, and otherwise FW_EXIT_FAILED. */
int fw_command_fail(const FwError *error);

/** Logs what is wrong and where the help is. Gives FW_EXIT_WRONG_CALL. */
int fw_command_misuse(const FwCommand *command, const char *format, ...) FW_PRINTF(2);

extern const FwCommand fw_command_serve;
extern const FwCommand fw_command_ctl;
extern const FwCommand fw_command_session;
extern const FwCommand fw_command_sim;
extern const FwCommand fw_command_demo;
extern const FwCommand fw_command_stimulus;
extern const FwCommand fw_command_analyse;
extern const FwCommand fw_command_design;
extern const FwCommand fw_command_import;
extern const FwCommand fw_command_export;
extern const FwCommand fw_command_process;
extern const FwCommand fw_command_report;
extern const FwCommand fw_command_inspect;
extern const FwCommand fw_command_devices;
extern const FwCommand fw_command_describe;
extern const FwCommand fw_command_job;
