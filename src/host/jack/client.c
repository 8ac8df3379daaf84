/* The JACK backend. libjack calls on_process() on one thread, and the other on_*() on a second. */
#include "base/ring.h"
#include "host/backend.h"
#include "host/jack/ports.h"
#include "host/jack/server.h"
#include "host/scheduling.h"

#include <jack/thread.h>
#include <string.h>
#include <unistd.h>

enum {
    ARRIVALS_KEPT = 512
};

typedef struct JackHost {
    FwHost base;
    jack_client_t *client;
    FwJackPorts ports;
    jack_nframes_t rate_hz;
    int priority;
    bool started;

    FwRing *arrivals; /**< The ids of ports that have appeared. */
    atomic_bool arrivals_overflowed;
    atomic_uint period_frames;
    atomic_uint added_frames;
    atomic_bool freewheel;
    atomic_bool mic_is_software;
    atomic_bool broken;
    atomic_bool muted; /**< Play silence, and leave the caller's DSP alone. */
    atomic_bool processing;
    atomic_int farewell_thread; /**< The thread that said that the server has gone, or 0. */

    jack_nframes_t next_frame_time; /**< The audio thread's own. 0 if not known. */
} JackHost;

static void run_block(JackHost *host, float *const *outputs, jack_nframes_t frames)
{
    const FwJackPorts *ports = &host->ports;
    const float *inputs[FW_MAX_CHANNELS];
    for (int i = 0; i < ports->inputs.count; i++) {
        inputs[i] = jack_port_get_buffer(ports->inputs.ports[i], frames);
    }
    FwHostBlock block = {
        .inputs = inputs,
        .mic = ports->mic.count ? jack_port_get_buffer(ports->mic.ports[0], frames) : NULL,
        .outputs = outputs,
        .frames = frames,
        .broken = atomic_exchange(&host->broken, false),
        .freewheel = atomic_load(&host->freewheel),
    };
    const jack_nframes_t frame_time = jack_last_frame_time(host->client);
    if (host->next_frame_time && frame_time != host->next_frame_time && !block.freewheel) {
        block.broken = true;
    }
    host->next_frame_time = block.freewheel ? 0 : frame_time + frames;
    fw_host_deliver(&host->base, &block, host->rate_hz);
}

static int on_process(jack_nframes_t frames, void *context)
{
    JackHost *host = context;
    float *outputs[FW_MAX_CHANNELS];
    const int output_count = host->ports.outputs.count;
    for (int i = 0; i < output_count; i++) {
        outputs[i] = jack_port_get_buffer(host->ports.outputs.ports[i], frames);
    }
    atomic_store(&host->processing, true);
    if (atomic_load(&host->muted)) {
        for (int i = 0; i < output_count; i++) {
            memset(outputs[i], 0, frames * sizeof(float));
        }
    } else {
        run_block(host, outputs, frames);
    }
    atomic_store(&host->processing, false);
    return 0;
}

static int on_xrun(void *context)
{
    JackHost *host = context;
    /* A late card loses the sound that passes through it. Between clients, sound is lost only when
     * a cycle is skipped, which run_block() sees for itself. */
    if (!atomic_load(&host->mic_is_software)) {
        atomic_store(&host->broken, true);
    }
    fw_host_count_xrun(&host->base);
    return 0;
}

static int on_period(jack_nframes_t frames, void *context)
{
    JackHost *host = context;
    if (atomic_exchange(&host->period_frames, frames) != frames) {
        atomic_store(&host->broken, true);
        fw_host_raise(&host->base, FW_HOST_PERIOD);
    }
    return 0;
}

static int on_rate(jack_nframes_t rate_hz, void *context)
{
    JackHost *host = context;
    if (rate_hz != host->rate_hz) {
        atomic_store(&host->muted, true); /* Every crossover would be at the wrong frequency. */
        fw_host_raise(&host->base, FW_HOST_RATE);
    }
    return 0;
}

static void on_freewheel(int starting, void *context)
{
    JackHost *host = context;
    atomic_store(&host->freewheel, starting != 0);
    fw_host_raise(&host->base, FW_HOST_FREEWHEEL);
}

static void on_latency(jack_latency_callback_mode_t mode, void *context)
{
    JackHost *host = context;
    const FwJackPortGroup *mic = &host->ports.mic;
    if (host->base.settings.is_room) {
        return;
    }
    fw_jack_ports_pass_latency(&host->ports, mode, atomic_load(&host->added_frames));
    atomic_store(&host->mic_is_software, fw_jack_ports_latency(mic, JackCaptureLatency).min == 0);
    fw_host_raise(&host->base, FW_HOST_LATENCY);
}

static void on_port(jack_port_id_t port, int appeared, void *context)
{
    JackHost *host = context;
    if (appeared) {
        if (!fw_ring_write(host->arrivals, &port, sizeof port)) {
            atomic_store(&host->arrivals_overflowed, true);
        }
        fw_host_raise(&host->base, 0);
    }
}

static void on_shutdown(void *context)
{
    JackHost *host = context;
    atomic_store(&host->farewell_thread, gettid());
    fw_host_raise(&host->base, FW_HOST_LOST);
}

static bool set_callbacks(JackHost *host)
{
    jack_client_t *client = host->client;
    jack_on_shutdown(client, on_shutdown, host);
    return jack_set_process_callback(client, on_process, host) == 0 &&
           jack_set_xrun_callback(client, on_xrun, host) == 0 &&
           jack_set_buffer_size_callback(client, on_period, host) == 0 &&
           jack_set_sample_rate_callback(client, on_rate, host) == 0 &&
           jack_set_freewheel_callback(client, on_freewheel, host) == 0 &&
           jack_set_latency_callback(client, on_latency, host) == 0 &&
           jack_set_port_registration_callback(client, on_port, host) == 0;
}

static bool open_client(FwHost *base, FwError *error)
{
    JackHost *host = (JackHost *)base;
    host->client = fw_jack_join(base->settings.name, error);
    if (!host->client) {
        return false;
    }
    host->rate_hz = jack_get_sample_rate(host->client);
    if (host->rate_hz < FW_MIN_RATE_HZ || host->rate_hz > FW_MAX_RATE_HZ) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "JACK runs at %u Hz, outside %d to %d Hz",
                       host->rate_hz, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    }
    host->period_frames = jack_get_buffer_size(host->client);
    host->priority = fw_scheduling_priority(jack_client_real_time_priority(host->client));
    host->arrivals = fw_ring_new(ARRIVALS_KEPT * sizeof(jack_port_id_t));
    if (!host->arrivals) {
        return FW_FAIL_MEMORY(error);
    }
    return fw_jack_ports_register(&host->ports, host->client, &base->settings, error) &&
           (set_callbacks(host) || FW_FAIL(error, FW_ERR_SYSTEM, "JACK refused a callback"));
}

static void close_client(FwHost *base)
{
    JackHost *host = (JackHost *)base;
    if (host->client) {
        /* Leaving cancels the audio thread, which must not be in the caller's DSP by then. */
        atomic_store(&host->muted, true);
        while (atomic_load(&host->processing)) {
            usleep(FW_JACK_NAP_MICROSECONDS);
        }
        fw_jack_leave(host->client, atomic_load(&host->farewell_thread));
    }
    fw_jack_ports_release(&host->ports);
    fw_ring_free(host->arrivals);
}

static bool start_client(FwHost *base, FwError *error)
{
    JackHost *host = (JackHost *)base;
    if (jack_activate(host->client) != 0) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "the JACK server would not start the client");
    }
    host->started = true;
    fw_jack_ports_link_all(&host->ports);
    return true;
}

static FwHostFormat describe(const FwHost *base)
{
    const JackHost *host = (const JackHost *)base;
    return (FwHostFormat){
        .rate_hz = host->rate_hz,
        .period_frames = atomic_load(&host->period_frames),
        .priority = host->priority,
        .latency_frames = fw_jack_ports_latency(&host->ports.inputs, JackCaptureLatency).max +
                          fw_jack_ports_latency(&host->ports.outputs, JackPlaybackLatency).max,
        .freewheel = atomic_load(&host->freewheel),
    };
}

static void attend(FwHost *base, unsigned events, FwError *reason)
{
    JackHost *host = (JackHost *)base;
    if (events & FW_HOST_ENDED) {
        fw_error_set(reason, FW_ERR_SYSTEM, "the JACK server has %s",
                     events & FW_HOST_LOST ? "gone" : "changed its rate");
        return;
    }
    if (events & FW_HOST_PERIOD) {
        jack_recompute_total_latencies(host->client);
    }
    jack_port_id_t port;
    while (fw_ring_read(host->arrivals, &port, sizeof port)) {
        fw_jack_ports_link(&host->ports, jack_port_by_id(host->client, port));
    }
    if (atomic_exchange(&host->arrivals_overflowed, false)) {
        fw_jack_ports_link_all(&host->ports);
    }
}

static void set_added_latency(FwHost *base, size_t frames)
{
    JackHost *host = (JackHost *)base;
    if (atomic_exchange(&host->added_frames, (unsigned)frames) != frames && host->started) {
        jack_recompute_total_latencies(host->client);
    }
}

static void set_freewheel(FwHost *base, bool freewheel)
{
    jack_set_freewheel(((JackHost *)base)->client, freewheel);
}

const FwHostBackend fw_backend_jack = {
    .size = sizeof(JackHost),
    .open = open_client,
    .close = close_client,
    .start = start_client,
    .format = describe,
    .attend = attend,
    .set_added_latency = set_added_latency,
    .set_freewheel = set_freewheel,
};
