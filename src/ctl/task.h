/*
 * A thread for whatever may take long. The loop never waits for it, so a mute is heard at once
 * however slow the memory card or the audio server is.
 *
 * A kind of task is a struct of its own and two functions that take it. FW_TASK() ties them:
 *
 *     static bool write_file(Save *save, FwTask *task);  // on the thread
 *     static void written(Save *save, FwTask *task);     // afterwards, on the loop
 *     FW_TASK(queue_save, Save, write_file, written)
 *
 *     queue_save(tasks, FW_UNASKED, &(Save){...});
 */
#pragma once

#include "ctl/loop.h"
#include "osc/message.h"

#include <stdint.h>

typedef struct FwTasks FwTasks;

/** Who asked for a task, and by which address. */
typedef struct FwAsker {
    uint64_t peer_id;
    const char *address;
} FwAsker;

#define FW_UNASKED ((FwAsker){0, NULL})

typedef struct FwTask {
    FwTasks *tasks;
    FwAsker asker;
    bool succeeded; /**< What the work returned. */
    FwError error;  /**< The work fills it in if it fails. */
} FwTask;

/** On the loop: what tasks say, and their failures as /error. Warnings they log are /warning. */
typedef void FwTaskListener(void *context, uint64_t peer_id, const FwMessage *message);

FwTasks *fw_tasks_new(FwLoop *loop, const char *thread_name, FwTaskListener *listener,
                      void *context, FwError *error);

/** Finishes those that are queued first. */
void fw_tasks_free(FwTasks *tasks);

size_t fw_tasks_pending(const FwTasks *tasks);

/** Fails if so many are queued that a client may add no more. */
bool fw_tasks_check_room(const FwTasks *tasks, FwError *error);

/** Blocks until none is left, or false after that long. For starting and stopping. */
bool fw_tasks_wait(FwTasks *tasks, double seconds);

/** From the work. The listener hears it before the task is done. */
void fw_task_say(const FwTask *task, const FwMessage *message);

/** On the loop. Has the listener hear of the task's failure, if it failed. */
void fw_task_report(const FwTask *task);

/**
 * Defines `name(tasks, asker, const Type *)`, which queues a copy. Tasks run one at a time, and are
 * done, in the order in which they were queued.
 */
#define FW_TASK(name, Type, work, done)                                          \
    static bool name##_work(void *data, FwTask *task)                            \
    {                                                                            \
        return work((Type *)data, task);                                         \
    }                                                                            \
    static void name##_done(void *data, FwTask *task)                            \
    {                                                                            \
        done((Type *)data, task);                                                \
    }                                                                            \
    static void name(FwTasks *tasks, FwAsker asker, const Type *data)            \
    {                                                                            \
        static const FwTaskType type = {sizeof(Type), name##_work, name##_done}; \
        fw_tasks_add(tasks, &type, asker, data);                                 \
    }

/** Defines `name(tasks, const Type *)`, by which a work has the loop call `hear` with a copy. */
#define FW_NEWS(name, Type, hear)                                         \
    static void name##_done(void *data, FwTask *task)                     \
    {                                                                     \
        (void)task;                                                       \
        hear((const Type *)data);                                         \
    }                                                                     \
    static void name(FwTasks *tasks, const Type *data)                    \
    {                                                                     \
        static const FwTaskType type = {sizeof(Type), NULL, name##_done}; \
        fw_tasks_post(tasks, &type, data);                                \
    }

/* For a task that only waits its turn, and for one whose only result may be an /error. */
bool fw_task_no_work(const void *data, FwTask *task);
void fw_task_only_report(const void *data, FwTask *task);

/* Only the two macros use the rest. */

typedef struct FwTaskType {
    size_t size;
    bool (*work)(void *data, FwTask *task);
    void (*done)(void *data, FwTask *task);
} FwTaskType;

void fw_tasks_add(FwTasks *tasks, const FwTaskType *type, FwAsker asker, const void *data);
void fw_tasks_post(FwTasks *tasks, const FwTaskType *type, const void *data);
