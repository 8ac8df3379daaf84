#include "engine/convolver/thread_pool.h"

#include "base/numbers.h"
#include "engine/realtime.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    /** The work needs little, and a daemon that locks its memory pays for the whole stack. */
    STACK_BYTES = 256 * 1024,
};

/** Whichever thread clears `queued` owns the work. A worker posts `finished` to give it back. */
struct FwPoolJob {
    FwThreadPool *pool;
    FwPoolJob *next;
    void (*work)(void *context);
    void *context;
    size_t slack_frames;
    atomic_bool queued;
    sem_t finished;
    bool submitted; /**< And not yet taken back. Only the submitting thread uses this. */
};

struct FwThreadPool {
    pthread_mutex_t lock; /**< Guards `jobs`. The audio thread never takes it. */
    FwPoolJob *jobs;      /**< Queued or not, by rising slack. */
    sem_t wake;
    atomic_bool stopping;
    atomic_bool waiting;
    atomic_size_t period_frames;
    atomic_size_t late_count;
    size_t thread_count;
    pthread_t threads[FW_MAX_WORKERS];
};

static void wait_for(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0 && errno == EINTR) {
    }
}

static bool claim(FwPoolJob *job)
{
    return atomic_load(&job->queued) && atomic_exchange(&job->queued, false);
}

static FwPoolJob *claim_most_urgent(FwThreadPool *pool)
{
    pthread_mutex_lock(&pool->lock);
    FwPoolJob *job = pool->jobs;
    while (job && !claim(job)) {
        job = job->next;
    }
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void *serve(void *context)
{
    FwThreadPool *pool = context;
    fw_denormals_flush();
    while (!atomic_load(&pool->stopping)) {
        FwPoolJob *job = claim_most_urgent(pool);
        if (job) {
            job->work(job->context);
            sem_post(&job->finished);
        } else {
            wait_for(&pool->wake);
        }
    }
    return NULL;
}

static size_t spare_cores(void)
{
    cpu_set_t cores;
    const int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return count > 1 ? (size_t)count - 1 : 1;
}

/** Returns an errno value. Signals are the program's business, so the threads block them all. */
static int start_threads(FwThreadPool *pool, size_t count)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);

    int failure = 0;
    while (!failure && pool->thread_count < count) {
        pthread_t *thread = &pool->threads[pool->thread_count];
        failure = pthread_create(thread, &attributes, serve, pool);
        if (!failure) {
            pthread_setname_np(*thread, "flatwave-worker");
            pool->thread_count++;
        }
    }
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

FwThreadPool *fw_thread_pool_new(size_t thread_count, FwError *error)
{
    FwThreadPool *pool = FW_REALTIME_NEW(FwThreadPool, 1);
    if (!pool) {
        fw_error_set(error, FW_ERR_MEMORY, "out of memory for the worker threads");
        return NULL;
    }
    /* An ordinary thread holds the lock to add a job, and must not hold up a realtime worker. */
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (pthread_mutex_init(&pool->lock, &attributes) != 0) {
        pthread_mutex_init(&pool->lock, NULL);
    }
    pthread_mutexattr_destroy(&attributes);
    sem_init(&pool->wake, 0, 0);

    const size_t count = fw_min_size(thread_count ? thread_count : spare_cores(), FW_MAX_WORKERS);
    const int failure = start_threads(pool, count);
    if (failure) {
        fw_thread_pool_free(pool);
        errno = failure;
        fw_error_set_system(error, "cannot start a worker thread");
        return NULL;
    }
    return pool;
}

void fw_thread_pool_free(FwThreadPool *pool)
{
    if (!pool) {
        return;
    }
    atomic_store(&pool->stopping, true);
    for (size_t i = 0; i < pool->thread_count; i++) {
        sem_post(&pool->wake);
    }
    for (size_t i = 0; i < pool->thread_count; i++) {
        pthread_join(pool->threads[i], NULL);
    }
    sem_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

bool fw_thread_pool_set_priority(FwThreadPool *pool, int audio_priority, FwError *error)
{
    const struct sched_param below = {audio_priority > 1 ? audio_priority - 1 : 0};
    const int policy = below.sched_priority > 0 ? SCHED_FIFO : SCHED_OTHER;
    for (size_t i = 0; i < pool->thread_count; i++) {
        errno = pthread_setschedparam(pool->threads[i], policy, &below);
        if (errno) {
            return FW_FAIL_SYSTEM(error, "cannot give the workers realtime priority %d",
                                  below.sched_priority);
        }
    }
    return true;
}

void fw_thread_pool_set_waiting(FwThreadPool *pool, bool waiting)
{
    atomic_store_explicit(&pool->waiting, waiting, memory_order_relaxed);
}

void fw_thread_pool_set_period(FwThreadPool *pool, size_t period_frames)
{
    atomic_store_explicit(&pool->period_frames, period_frames, memory_order_relaxed);
}

uint64_t fw_thread_pool_late_count(const FwThreadPool *pool)
{
    return atomic_load(&pool->late_count);
}

FwPoolJob *fw_pool_job_new(FwThreadPool *pool, void (*work)(void *context), void *context,
                           size_t slack_frames)
{
    FwPoolJob *job = FW_REALTIME_NEW(FwPoolJob, 1);
    if (!job) {
        return NULL;
    }
    job->pool = pool;
    job->work = work;
    job->context = context;
    job->slack_frames = slack_frames;
    sem_init(&job->finished, 0, 0);

    pthread_mutex_lock(&pool->lock);
    FwPoolJob **link = &pool->jobs;
    while (*link && (*link)->slack_frames <= slack_frames) {
        link = &(*link)->next;
    }
    job->next = *link;
    *link = job;
    pthread_mutex_unlock(&pool->lock);
    return job;
}

void fw_pool_job_free(FwPoolJob *job)
{
    if (!job) {
        return;
    }
    pthread_mutex_lock(&job->pool->lock);
    FwPoolJob **link = &job->pool->jobs;
    while (*link != job) {
        link = &(*link)->next;
    }
    *link = job->next;
    pthread_mutex_unlock(&job->pool->lock);

    if (job->submitted && !claim(job)) {
        wait_for(&job->finished);
    }
    sem_destroy(&job->finished);
    free(job);
}

bool fw_pool_job_submit(FwPoolJob *job)
{
    FwThreadPool *pool = job->pool;
    /* Only a span of two periods is sure to hold a whole one. */
    if (!atomic_load(&pool->waiting) && job->slack_frames < 2 * atomic_load(&pool->period_frames)) {
        return false;
    }
    job->submitted = true;
    atomic_store(&job->queued, true);
    sem_post(&pool->wake);
    return true;
}

bool fw_pool_job_withdraw(FwPoolJob *job)
{
    job->submitted = !claim(job);
    return !job->submitted;
}

bool fw_pool_job_collect(FwPoolJob *job)
{
    if (atomic_load(&job->pool->waiting)) {
        wait_for(&job->finished);
    } else if (sem_trywait(&job->finished) != 0) {
        return false;
    }
    job->submitted = false;
    return true;
}

void fw_pool_job_count_late(FwPoolJob *job)
{
    if (!atomic_load(&job->pool->waiting)) {
        atomic_fetch_add(&job->pool->late_count, 1);
    }
}
