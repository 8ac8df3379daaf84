#include "host/backend.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

/* A gap this much longer than a period is no xrun: what the filters hold is old by now. */
static const double STANDSTILL_SECONDS = 1.0;

void fw_host_memory_clear(FwHostMemory *memory)
{
    if (memory->has_pipe) {
        close(memory->pipe);
    }
    *memory = (FwHostMemory){0};
}

FwHost *fw_host_open(const FwHostSettings *settings, FwError *error)
{
    if (!fw_host_check(settings, error)) {
        return NULL;
    }
    const FwHostBackend *backend =
        settings->backend == FW_BACKEND_JACK ? &fw_backend_jack : &fw_backend_alsa;
    FwHost *host = calloc(1, backend->size);
    if (!host) {
        fw_error_set(error, FW_ERR_MEMORY, "out of memory");
        return NULL;
    }
    host->backend = backend;
    host->settings = *settings;
    host->settings.memory = settings->memory ? settings->memory : &host->own_memory;
    host->listening = settings->mic_open == FW_MIC_OPEN_ALWAYS;
    host->doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (host->doorbell < 0) {
        fw_error_set_system(error, "cannot make an event descriptor");
        free(host);
        return NULL;
    }
    if (!backend->open(host, error)) {
        fw_host_close(host);
        return NULL;
    }
    return host;
}

void fw_host_close(FwHost *host)
{
    if (host) {
        host->backend->close(host);
        fw_host_memory_clear(&host->own_memory);
        close(host->doorbell);
        free(host);
    }
}

FwHostFormat fw_host_format(const FwHost *host)
{
    return host->backend->format(host);
}

bool fw_host_start(FwHost *host, FwHostProcess *process, void *context, FwError *error)
{
    host->process = process;
    host->context = context;
    return host->backend->start(host, error);
}

bool fw_host_can_pause(const FwHost *host)
{
    return host->backend->pause != NULL;
}

bool fw_host_pause(FwHost *host, FwError *error)
{
    return host->backend->pause(host, error);
}

int fw_host_descriptor(const FwHost *host)
{
    return host->doorbell;
}

unsigned fw_host_poll(FwHost *host, FwError *reason)
{
    eventfd_t rings;
    eventfd_read(host->doorbell, &rings);
    const unsigned events = atomic_exchange(&host->events, 0);
    host->backend->attend(host, events, reason);
    return events;
}

uint64_t fw_host_xruns(const FwHost *host)
{
    return atomic_load(&host->xruns);
}

void fw_host_set_added_latency(FwHost *host, size_t frames)
{
    if (host->backend->set_added_latency) {
        host->backend->set_added_latency(host, frames);
    }
}

void fw_host_set_listening(FwHost *host, bool listening)
{
    atomic_store(&host->measuring, listening);
    atomic_store(&host->listening, listening || host->settings.mic_open == FW_MIC_OPEN_ALWAYS);
    fw_host_raise(host, 0);
}

void fw_host_set_freewheel(FwHost *host, bool freewheel)
{
    if (host->backend->set_freewheel) {
        host->backend->set_freewheel(host, freewheel);
    }
}

void fw_host_set_recording(FwHost *host, bool recording)
{
    atomic_store(&host->recording, recording);
}

void fw_host_raise(FwHost *host, unsigned events)
{
    atomic_fetch_or(&host->events, events);
    eventfd_write(host->doorbell, 1);
}

void fw_host_count_xrun(FwHost *host)
{
    atomic_fetch_add(&host->xruns, 1);
    fw_host_raise(host, FW_HOST_XRUN);
}

/** Unlike the monotonic clock, this one goes on while the machine is suspended. */
static double seconds_since_boot(void)
{
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void fw_host_deliver(FwHost *host, FwHostBlock *block, double rate_hz)
{
    const double now = seconds_since_boot();
    const double overdue = now - host->last_block_seconds - (double)block->frames / rate_hz;
    if (host->last_block_seconds > 0 && overdue > STANDSTILL_SECONDS && !block->freewheel) {
        block->resumed = true;
    }
    host->last_block_seconds = block->freewheel ? 0 : now;
    if (block->resumed) {
        block->broken = true;
        fw_host_raise(host, FW_HOST_RESUMED);
    }
    host->process(host->context, block);
}
