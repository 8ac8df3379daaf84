/*
 * The inside of a job's process. Each job is plain, blocking code: it may take its time, run out of
 * memory or be killed, and the sound goes on.
 */
#pragma once

#include "ctl/config.h"
#include "ctl/job/ipc.h"
#include "ctl/job/request.h"

/** What a job's earlier takes have shown of one output. */
typedef struct FwOutputHistory {
    double played_s;     /**< By the clock. 0 if it has not played. */
    double latency_s;    /**< 0 unless it is more than /measure/max-latency allows for. */
    double shortfall_db; /**< The noise that its takes are lengthened for, or 0. */
} FwOutputHistory;

typedef struct FwChild {
    FwJobRequest request; /**< Its design options have their curves once they are loaded. */
    FwLayout *layout;
    FwProfile *profile; /**< The active one, without the layout; NULL if there is none. */
    uint64_t profile_hash;

    int steps; /**< How many the job has, for the progress. */
    int steps_done;
    double progress_time_s;
    bool told_to_go_on; /**< FW_IPC_NEXT has come. */
    FwOutputHistory outputs[FW_MAX_CHANNELS];
    FwRefusal refusal; /**< Of the last take that failed. */
    bool ducked;
    bool path_changed;          /**< The last answer was FW_IPC_PATH_CHANGED. */
    char summary[FW_TEXT_SIZE]; /**< For /job/done. */
} FwChild;

typedef bool FwWork(FwChild *child, FwError *error);
FwWork fw_work_measure, fw_work_line_up, fw_work_design, fw_work_verify, fw_work_session,
    fw_work_adapt, fw_work_report, fw_work_plot;

/* Talking to the daemon: ipc.c */

void fw_child_say(const FwMessage *message);

/** Waits for the answer. `numbers` may be NULL, and gets the two that came with it. */
bool fw_child_ask(FwChild *child, const FwMessage *request, int attachment, double numbers[2],
                  FwError *error);

/** Sleeps for that long, or until FW_IPC_NEXT comes. */
void fw_child_pause(FwChild *child, double seconds);

/** `fraction` is of the step at hand. All but a step's first report are rate-limited. */
void fw_child_progress(FwChild *child, double fraction, const char *format, ...) FW_PRINTF(3);
void fw_child_summarise(FwChild *child, const char *format, ...) FW_PRINTF(2);

/** Has the daemon play and store `profile`, which becomes the child's. Takes it over. */
bool fw_child_apply(FwChild *child, FwProfile *profile, const char *name, FwError *error);
bool fw_child_audition(FwChild *child, const FwProfile *profile, FwError *error);
