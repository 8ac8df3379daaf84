/* What a job's process is told when it starts. It needs nothing else of the daemon but sound. */
#pragma once

#include "ctl/api/values.h"
#include "ctl/state/folder.h"
#include "engine/output/output_limits.h"
#include "engine/profile/protection.h"
#include "engine/settings.h"

/** The descriptors that the process starts with. */
enum {
    FW_REQUEST_FD =
        3, /**< An FwJobRequest, the configuration's text and the active profile's text. */
    FW_IPC_FD = 4,
};

typedef enum FwJobKind {
    FW_JOB_MEASURE,
    FW_JOB_REDO,
    FW_JOB_LINE_UP,
    FW_JOB_DESIGN,
    FW_JOB_VERIFY,
    FW_JOB_SESSION,
    FW_JOB_ADAPT,
    FW_JOB_REPORT,
    FW_JOB_PLOT, /**< Runs beside the one job, since it only reads. */
} FwJobKind;

/** Both sides are the same program, so it travels as it is. */
typedef struct FwJobRequest {
    FwJobKind kind;
    int number; /**< The position to redo, or how many a session has. */
    FwValues values;
    FwFilePath state;
    FwFilePath calibration; /**< The configured one. */
    size_t input_count;
    size_t output_count;
    double rate_hz; /**< 0 while there is no audio. */
    FwEngineSettings engine;
    FwOutputLimits limits[FW_MAX_CHANNELS];
    FwProtection protection;
    char profile_name[FW_NAME_SIZE];
    size_t config_bytes;
    size_t profile_bytes;
} FwJobRequest;
