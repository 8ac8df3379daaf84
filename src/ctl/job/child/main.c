#include "ctl/job/child/main.h"

#include "base/memory.h"
#include "ctl/config_file.h"
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/warnings.h"
#include "ctl/state/takes.h"
#include "format/profile/profile_file.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>

enum {
    NICENESS = 10
};

static FwWork *const works[] = {
    [FW_JOB_MEASURE] = fw_work_measure, [FW_JOB_REDO] = fw_work_measure,
    [FW_JOB_LINE_UP] = fw_work_line_up, [FW_JOB_DESIGN] = fw_work_design,
    [FW_JOB_VERIFY] = fw_work_verify,   [FW_JOB_SESSION] = fw_work_session,
    [FW_JOB_ADAPT] = fw_work_adapt,     [FW_JOB_REPORT] = fw_work_report,
    [FW_JOB_PLOT] = fw_work_plot,
};

static bool read_layout(FwChild *child, const char *bytes, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t size = child->request.config_bytes;
    FwConfig config = fw_config_defaults();
    config.layout = fw_layout_new(error);
    const bool read = config.layout &&
                      fw_config_file_parse(memcpy(FW_TAKE(&scratch, char, size + 1), bytes, size),
                                           "the configuration", &config, error);
    child->layout = config.layout;
    config.layout = NULL;
    fw_config_free(&config);
    return read;
}

static bool read_profile(FwChild *child, const char *text, FwError *error)
{
    const size_t size = child->request.profile_bytes;
    child->profile_hash = fw_profile_text_hash(text, size);
    child->profile = size ? fw_profile_parse(text, size, error) : NULL;
    return size == 0 || child->profile;
}

/** A design must see each high-pass that is kept as part of the crossover, and not undo it. */
static void protect_layout(FwChild *child)
{
    bool any = false;
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        any |= child->request.protection.high_passes[n].family != FW_SLOPE_NONE;
    }
    fw_profile_free(any ? fw_child_lay_out(child, &(FwError){FW_OK}) : NULL);
}

static bool work(FwChild *child, FwError *error)
{
    protect_layout(child);
    return works[child->request.kind](child, error);
}

/** If memory runs out, the kernel is to end this process rather than the daemon. */
static void step_back(void)
{
    prctl(PR_SET_NAME, "flatwave-job");
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpriority(PRIO_PROCESS, 0, NICENESS);
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("1000", score);
        fclose(score);
    }
}

bool fw_child_main(FwError *error)
{
    struct stat status;
    const bool started_by_daemon = fstat(FW_IPC_FD, &status) == 0 && S_ISSOCK(status.st_mode) &&
                                   fstat(FW_REQUEST_FD, &status) == 0 &&
                                   (size_t)status.st_size >= sizeof(FwJobRequest);
    char *bytes = started_by_daemon
                      ? mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, FW_REQUEST_FD, 0)
                      : MAP_FAILED;
    if (bytes == MAP_FAILED) {
        return FW_FAIL(error, FW_ERR_OPTION, "only `flatwave serve` runs this command");
    }
    step_back();
    fw_warnings_relay(NULL);

    FwChild *child = FW_NEW(FwChild, 1);
    memcpy(&child->request, bytes, sizeof child->request);
    const char *config_text = bytes + sizeof child->request;
    const bool done = read_layout(child, config_text, error) &&
                      read_profile(child, config_text + child->request.config_bytes, error) &&
                      work(child, error);
    fw_child_say(done ? FW_MESSAGE("/job/done", FW_TEXT(child->summary))
                      : FW_MESSAGE("/job/failed", FW_TEXT(error->message)));

    munmap(bytes, (size_t)status.st_size);
    fw_curve_free(&child->request.values.design.target_curve);
    fw_curve_free(&child->request.values.design.microphone);
    fw_profile_free(child->profile);
    fw_layout_free(child->layout);
    free(child);
    return true;
}
