/* What a backend provides, and what all backends share. */
#pragma once

#include "host/endpoints.h"

#include <stdatomic.h>

typedef struct FwHostBackend {
    size_t size; /**< Of the backend's own struct, which starts with an FwHost. */
    bool (*open)(FwHost *host, FwError *error);
    void (*close)(FwHost *host); /**< Takes a half-open host. */
    bool (*start)(FwHost *host, FwError *error);
    FwHostFormat (*format)(const FwHost *host);
    /** Does the control thread's share of `events`, and explains FW_HOST_ENDED. */
    void (*attend)(FwHost *host, unsigned events, FwError *reason);
    void (*set_added_latency)(FwHost *host, size_t frames);         /**< May be NULL. */
    void (*set_freewheel)(FwHost *host, bool freewheel);            /**< May be NULL. */
    bool (*pause)(FwHost *host, FwError *error);                    /**< May be NULL. */
    void (*list_ports)(const FwHost *host, FwEndpoints *endpoints); /**< May be NULL. */
} FwHostBackend;

struct FwHost {
    const FwHostBackend *backend;
    FwHostSettings settings;
    FwHostProcess *process;
    void *context;
    int doorbell; /**< An eventfd. */
    atomic_uint events;
    atomic_uint_least64_t xruns;
    atomic_bool recording;
    atomic_bool measuring;     /**< A job wants the microphone. */
    atomic_bool listening;     /**< That, or it is to be open always. */
    FwHostMemory own_memory;   /**< For a caller that keeps none. */
    double last_block_seconds; /**< The audio thread's own. */
};

extern const FwHostBackend fw_backend_jack;
extern const FwHostBackend fw_backend_alsa;

/** Realtime, from any thread. Wakes the control thread, even when `events` is 0. */
void fw_host_raise(FwHost *host, unsigned events);

/** Realtime, from any thread. */
void fw_host_count_xrun(FwHost *host);

/** Realtime. Marks the block as resumed if it follows a standstill, and has it processed. */
void fw_host_deliver(FwHost *host, FwHostBlock *block, double rate_hz);
