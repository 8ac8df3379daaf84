#include "ctl/task.h"

#include "base/memory.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct FwErrands {
    FwLoop *loop;
    int worked_fd; /**< Counts the errands that await their finish. */
    size_t pending;
    FwErrand *oldest;
    FwErrand *newest;

    pthread_t thread;
    pthread_mutex_t lock; /**< Guards what follows, and every `next`. */
    pthread_cond_t added;
    FwErrand *untouched; /**< The oldest whose work has not begun. */
    bool stopping;
};

static FwErrand *await_errand(FwErrands *errands)
{
    pthread_mutex_lock(&errands->lock);
    while (!errands->untouched && !errands->stopping) {
        pthread_cond_wait(&errands->added, &errands->lock);
    }
    FwErrand *errand = errands->untouched;
    errands->untouched = errand ? errand->next : NULL;
    pthread_mutex_unlock(&errands->lock);
    return errand;
}

static void *run_errands(void *context)
{
    FwErrands *errands = context;
    for (FwErrand *errand; (errand = await_errand(errands));) {
        if (errand->work) {
            errand->work(errand);
        }
        /* Under the lock, so that the loop sees all that the work wrote. */
        pthread_mutex_lock(&errands->lock);
        eventfd_write(errands->worked_fd, 1);
        pthread_mutex_unlock(&errands->lock);
    }
    return NULL;
}

static void finish_worked(void *context, int fd, short events)
{
    (void)events;
    FwErrands *errands = context;
    eventfd_t count = 0;
    for (eventfd_read(fd, &count); count > 0; count--) {
        pthread_mutex_lock(&errands->lock);
        FwErrand *errand = errands->oldest;
        errands->oldest = errand->next;
        pthread_mutex_unlock(&errands->lock);

        errands->pending--;
        if (errand->finish) {
            errand->finish(errand);
        }
        free(errand);
    }
}

FwErrands *fw_errands_new(FwLoop *loop)
{
    FwErrands *errands = FW_NEW(FwErrands, 1);
    *errands = (FwErrands){.loop = loop,
                           .worked_fd = eventfd(0, EFD_CLOEXEC),
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .added = PTHREAD_COND_INITIALIZER};
    if (errands->worked_fd < 0 ||
        (errno = pthread_create(&errands->thread, NULL, run_errands, errands)) != 0) {
        if (errands->worked_fd >= 0) {
            close(errands->worked_fd);
        }
        free(errands);
        return NULL;
    }
    pthread_setname_np(errands->thread, "errands");
    fw_loop_watch(loop, errands->worked_fd, POLLIN, finish_worked, errands);
    return errands;
}

void fw_errands_free(FwErrands *errands)
{
    if (!errands) {
        return;
    }
    fw_errands_wait(errands);
    pthread_mutex_lock(&errands->lock);
    errands->stopping = true;
    pthread_cond_signal(&errands->added);
    pthread_mutex_unlock(&errands->lock);
    pthread_join(errands->thread, NULL);

    fw_loop_forget(errands->loop, errands->worked_fd);
    close(errands->worked_fd);
    free(errands);
}

void fw_errands_add(FwErrands *errands, FwErrand *errand)
{
    errand->next = NULL;
    errands->pending++;

    pthread_mutex_lock(&errands->lock);
    *(errands->oldest ? &errands->newest->next : &errands->oldest) = errand;
    errands->newest = errand;
    if (!errands->untouched) {
        errands->untouched = errand;
    }
    pthread_cond_signal(&errands->added);
    pthread_mutex_unlock(&errands->lock);
}

size_t fw_errands_pending(const FwErrands *errands)
{
    return errands->pending;
}

void fw_errands_wait(FwErrands *errands)
{
    while (errands->pending > 0) {
        finish_worked(errands, errands->worked_fd, POLLIN);
    }
}
