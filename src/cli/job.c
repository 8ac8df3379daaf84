/* flatwave job: the process in which the daemon measures and designs. */
#include "cli/command.h"
#include "ctl/job/child/main.h"

static int run(int count, char **words)
{
    (void)count;
    (void)words;
    FwError error;
    return fw_child_main(&error) ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_job = {.name = "job", .run = run};
