#include "ctl/task.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <unistd.h>

enum {
    MAX_PENDING = 256
};

/** A task, news from one, or with no type a packet that one has said. */
typedef struct Item {
    const FwTaskType *type;
    FwTask task;
    void *data;
    size_t size;
    STAILQ_ENTRY(Item) link;
} Item;

typedef STAILQ_HEAD(Items, Item) Items;

struct FwTasks {
    FwLoop *loop;
    FwTaskListener *listener;
    void *context;
    int bell; /**< An eventfd that counts `for_loop`. */
    size_t pending;

    pthread_t thread;
    pthread_mutex_t lock; /**< Guards what follows. */
    pthread_cond_t added;
    Items for_thread;
    Items for_loop;
    bool stopping;
};

static Item *new_item(FwTasks *tasks, const FwTaskType *type, FwAsker asker, const void *data)
{
    Item *item = FW_NEW(Item, 1);
    item->type = type;
    item->task = (FwTask){.tasks = tasks, .asker = asker};
    item->data = type ? fw_duplicate(data, 1, type->size) : NULL;
    return item;
}

static Item *take_first(Items *items)
{
    Item *item = STAILQ_FIRST(items);
    if (item) {
        STAILQ_REMOVE_HEAD(items, link);
    }
    return item;
}

static void hand_to_loop(FwTasks *tasks, Item *item)
{
    pthread_mutex_lock(&tasks->lock);
    STAILQ_INSERT_TAIL(&tasks->for_loop, item, link);
    pthread_mutex_unlock(&tasks->lock);
    eventfd_write(tasks->bell, 1);
}

void fw_tasks_post(FwTasks *tasks, const FwTaskType *type, const void *data)
{
    hand_to_loop(tasks, new_item(tasks, type, FW_UNASKED, data));
}

void fw_task_say(const FwTask *task, const FwMessage *message)
{
    Item *item = new_item(task->tasks, NULL, task->asker, NULL);
    item->data = fw_message_encode(message, &item->size);
    hand_to_loop(task->tasks, item);
}

static void say_warning(void *context, FwLogLevel level, const char *line)
{
    if (level != FW_LOG_INFO) {
        fw_task_say(context, FW_MESSAGE("/warning", FW_TEXT(line)));
        return;
    }
    fw_log_redirect(NULL, NULL);
    fw_log_info("%s", line);
    fw_log_redirect(say_warning, context);
}

static Item *await_task(FwTasks *tasks)
{
    pthread_mutex_lock(&tasks->lock);
    while (STAILQ_EMPTY(&tasks->for_thread) && !tasks->stopping) {
        pthread_cond_wait(&tasks->added, &tasks->lock);
    }
    Item *item = take_first(&tasks->for_thread);
    pthread_mutex_unlock(&tasks->lock);
    return item;
}

static void *run_tasks(void *context)
{
    FwTasks *tasks = context;
    for (Item *item; (item = await_task(tasks));) {
        fw_log_redirect(say_warning, &item->task);
        item->task.succeeded = item->type->work(item->data, &item->task);
        fw_log_redirect(NULL, NULL);
        hand_to_loop(tasks, item);
    }
    return NULL;
}

static void tell_listener(void *context, const FwMessage *message)
{
    const FwTask *task = context;
    task->tasks->listener(task->tasks->context, task->asker.peer_id, message);
}

void fw_task_report(const FwTask *task)
{
    if (task->succeeded) {
        return;
    }
    FwTask told = *task;
    if (task->asker.address) {
        fw_error_prefix(&told.error, "%s", task->asker.address);
    }
    tell_listener(&told, FW_MESSAGE("/error", FW_TEXT(told.error.message)));
}

bool fw_task_no_work(const void *data, FwTask *task)
{
    (void)data;
    (void)task;
    return true;
}

void fw_task_only_report(const void *data, FwTask *task)
{
    (void)data;
    fw_task_report(task);
}

static void deliver(void *context, int fd, short events)
{
    (void)events;
    FwTasks *tasks = context;
    eventfd_t count = 0;
    for (eventfd_read(fd, &count); count > 0; count--) {
        pthread_mutex_lock(&tasks->lock);
        Item *item = take_first(&tasks->for_loop);
        pthread_mutex_unlock(&tasks->lock);

        if (item->type) {
            tasks->pending -= item->type->work != NULL;
            item->type->done(item->data, &item->task);
        } else {
            fw_packet_decode(item->data, item->size, tell_listener, &item->task, NULL);
        }
        free(item->data);
        free(item);
    }
}

FwTasks *fw_tasks_new(FwLoop *loop, const char *thread_name, FwTaskListener *listener,
                      void *context, FwError *error)
{
    FwTasks *tasks = FW_NEW(FwTasks, 1);
    *tasks = (FwTasks){.loop = loop,
                       .listener = listener,
                       .context = context,
                       .bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .added = PTHREAD_COND_INITIALIZER,
                       .for_thread = STAILQ_HEAD_INITIALIZER(tasks->for_thread),
                       .for_loop = STAILQ_HEAD_INITIALIZER(tasks->for_loop)};
    if (tasks->bell < 0 || (errno = pthread_create(&tasks->thread, NULL, run_tasks, tasks)) != 0) {
        fw_error_set_system(error, "cannot start a thread");
        if (tasks->bell >= 0) {
            close(tasks->bell);
        }
        free(tasks);
        return NULL;
    }
    pthread_setname_np(tasks->thread, thread_name);
    fw_loop_watch(loop, tasks->bell, POLLIN, deliver, tasks);
    return tasks;
}

void fw_tasks_free(FwTasks *tasks)
{
    if (!tasks) {
        return;
    }
    fw_tasks_wait(tasks, INFINITY);
    pthread_mutex_lock(&tasks->lock);
    tasks->stopping = true;
    pthread_cond_signal(&tasks->added);
    pthread_mutex_unlock(&tasks->lock);
    pthread_join(tasks->thread, NULL);

    fw_loop_forget(tasks->loop, tasks->bell);
    close(tasks->bell);
    free(tasks);
}

void fw_tasks_add(FwTasks *tasks, const FwTaskType *type, FwAsker asker, const void *data)
{
    Item *item = new_item(tasks, type, asker, data);
    tasks->pending++;
    pthread_mutex_lock(&tasks->lock);
    STAILQ_INSERT_TAIL(&tasks->for_thread, item, link);
    pthread_cond_signal(&tasks->added);
    pthread_mutex_unlock(&tasks->lock);
}

size_t fw_tasks_pending(const FwTasks *tasks)
{
    return tasks->pending;
}

bool fw_tasks_check_room(const FwTasks *tasks, FwError *error)
{
    return tasks->pending < MAX_PENDING ||
           FW_FAIL(error, FW_ERR_REFUSED, "%d requests are waiting already; send more slowly",
                   MAX_PENDING);
}

bool fw_tasks_wait(FwTasks *tasks, double seconds)
{
    const double end_s = fw_clock_seconds() + seconds;
    deliver(tasks, tasks->bell, POLLIN);
    for (double left_s = seconds; tasks->pending > 0 && left_s > 0;) {
        poll(&(struct pollfd){tasks->bell, POLLIN, 0}, 1, (int)ceil(1000 * fmin(left_s, 1)));
        deliver(tasks, tasks->bell, POLLIN);
        left_s = end_s - fw_clock_seconds();
    }
    return tasks->pending == 0;
}
