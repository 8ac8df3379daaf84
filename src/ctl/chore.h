/* An errand for the daemon: it can fail, and can have things to say, which the loop passes on. */
#pragma once

#include "ctl/api/parameter.h"
#include "ctl/task.h"

typedef struct FwChore FwChore;

/** On the errand thread. Warnings that it logs are also sent as /warning. */
typedef bool FwChoreWork(FwChore *chore, FwError *error);

/** On the loop, after the chore's messages. With none, a failure is logged and sent as /error. */
typedef void FwChoreDone(FwChore *chore);

/** The first member of a struct that holds what the work needs. */
struct FwChore {
    FwErrand errand;
    FwDaemon *daemon;
    FwChoreWork *work;
    FwChoreDone *done;
    uint64_t peer_id;    /**< Who asked, or 0. */
    const char *address; /**< What was asked for, or NULL. */

    bool succeeded;
    FwError error;
    char *outbox; /**< Messages for the loop, each after its size. */
    size_t outbox_size;
};

/** Queues a copy of the `size` bytes at `chore`, whose `daemon` and `work` are set. */
void fw_chore_add(const FwChore *chore, size_t size);

/** The same for a client, unless too many are queued. Sets all but `work` and `done`. */
bool fw_chore_request(const FwCall *request, FwChore *chore, size_t size, FwError *error);

/** From the work. The loop passes it to fw_feedback_relay(). */
void fw_chore_say(FwChore *chore, const FwMessage *message);

/** What happens to a failed chore that has no `done`. */
void fw_chore_report_failure(const FwChore *chore);
