/*
 * The JACK backend. libjack calls on_process() on one thread, and the other on_*() on a second.
 *
 * PipeWire holds a lock around each of those callbacks. A call back into libjack can take it again
 * and hang, and a period that falls meanwhile is skipped. So there they only leave a note.
 */
#include "base/ring.h"
#include "host/backend.h"
#include "host/jack/listing.h"
#include "host/jack/patchbay.h"
#include "host/jack/server.h"
#include "host/scheduling.h"

#include <jack/thread.h>
#include <string.h>
#include <unistd.h>

enum {
    ARRIVALS_KEPT = 512
};

/* For PipeWire to start a microphone's card, and to move the graph to its clock if it will. */
static const double MIC_SETTLING_SECONDS = 0.5;

typedef struct JackHost {
    FwHost base;
    jack_client_t *client;
    FwJackPorts ports;
    FwPatchbay patchbay;
    bool is_pipewire;
    int priority;
    bool started;

    FwRing *arrivals; /**< The ids of ports that have appeared. */
    atomic_bool arrivals_overflowed;
    atomic_bool graph_changed;
    atomic_bool graph_shrank;
    atomic_uint rate_hz; /**< That the caller's DSP is for. */
    atomic_uint server_rate_hz;
    atomic_uint period_frames;
    atomic_uint added_frames;
    atomic_bool freewheel;
    atomic_bool mic_is_software;
    atomic_bool mic_is_on;
    atomic_bool broken;
    atomic_bool muted; /**< Play silence, and leave the caller's DSP alone. */
    atomic_bool processing;
    atomic_int farewell_thread; /**< The thread that said that the server has gone, or 0. */

    /* The audio thread's own. */
    jack_nframes_t next_frame_time; /**< 0 if not known. */
    double mic_on_seconds;
} JackHost;

static bool mic_is_settling(JackHost *host, jack_nframes_t frames)
{
    const double seconds = host->mic_on_seconds + (double)frames / host->rate_hz;
    host->mic_on_seconds = host->mic_is_on ? seconds : 0;
    return host->is_pipewire && host->base.listening && host->mic_on_seconds < MIC_SETTLING_SECONDS;
}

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
        .settling = mic_is_settling(host, frames),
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
    /* At another rate, every crossover would be at the wrong frequency. */
    if (atomic_load(&host->muted) || host->server_rate_hz != host->rate_hz) {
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
    if (atomic_exchange(&host->server_rate_hz, rate_hz) != rate_hz) {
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

static void pass_latency(JackHost *host, jack_latency_callback_mode_t mode)
{
    const FwJackPortGroup *mic = &host->ports.mic;
    if (!host->base.settings.is_room) {
        fw_jack_ports_pass_latency(&host->ports, mode, atomic_load(&host->added_frames));
        host->mic_is_software = fw_jack_ports_latency(mic, JackCaptureLatency).min == 0;
    }
}

static void on_latency(jack_latency_callback_mode_t mode, void *context)
{
    JackHost *host = context;
    if (!host->is_pipewire) {
        pass_latency(host, mode); /* jackd asks the next client as soon as this returns. */
    }
    fw_host_raise(&host->base, FW_HOST_LATENCY);
}

static void note_graph_change(JackHost *host, bool shrank)
{
    if (shrank) {
        atomic_store(&host->graph_shrank, true);
    }
    atomic_store(&host->graph_changed, true);
    fw_host_raise(&host->base, 0);
}

static void on_port(jack_port_id_t port, int appeared, void *context)
{
    JackHost *host = context;
    if (appeared && !fw_ring_write(host->arrivals, &port, sizeof port)) {
        atomic_store(&host->arrivals_overflowed, true);
    }
    note_graph_change(host, !appeared);
}

static void on_link(jack_port_id_t source, jack_port_id_t sink, int made, void *context)
{
    (void)source, (void)sink;
    note_graph_change(context, !made);
}

/** jackd tells of a link before it takes effect, and calls this once it has. */
static int on_order(void *context)
{
    note_graph_change(context, false);
    return 0;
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
           jack_set_graph_order_callback(client, on_order, host) == 0 &&
           jack_set_port_connect_callback(client, on_link, host) == 0 &&
           jack_set_port_registration_callback(client, on_port, host) == 0;
}

static bool take_rate(JackHost *host, FwError *error)
{
    const unsigned rate_hz = host->server_rate_hz;
    if (rate_hz < FW_MIN_RATE_HZ || rate_hz > FW_MAX_RATE_HZ) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "JACK runs at %u Hz, outside %d to %d Hz",
                       rate_hz, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    }
    host->rate_hz = rate_hz;
    return true;
}

static bool open_client(FwHost *base, FwError *error)
{
    JackHost *host = (JackHost *)base;
    host->client = fw_jack_join(base->settings.name, error);
    if (!host->client) {
        return false;
    }
    host->is_pipewire = fw_jack_is_pipewire();
    host->server_rate_hz = jack_get_sample_rate(host->client);
    if (!take_rate(host, error)) {
        return false;
    }
    host->period_frames = jack_get_buffer_size(host->client);
    host->priority = fw_scheduling_priority(jack_client_real_time_priority(host->client));
    host->arrivals = fw_ring_new(ARRIVALS_KEPT * sizeof(jack_port_id_t));
    if (!host->arrivals) {
        return FW_FAIL_MEMORY(error);
    }
    fw_patchbay_init(&host->patchbay, &host->ports, &base->settings);
    return fw_jack_ports_register(&host->ports, host->client, &base->settings, error) &&
           (set_callbacks(host) || FW_FAIL(error, FW_ERR_SYSTEM, "JACK refused a callback"));
}

static void leave_dsp(JackHost *host)
{
    atomic_store(&host->muted, true);
    while (atomic_load(&host->processing)) {
        usleep(FW_JACK_NAP_MICROSECONDS);
    }
}

/** On PipeWire the links decide the rate, so a new client would only meet the old one again. */
static bool pause_client(FwHost *base, FwError *error)
{
    JackHost *host = (JackHost *)base;
    leave_dsp(host);
    return take_rate(host, error);
}

static void close_client(FwHost *base)
{
    JackHost *host = (JackHost *)base;
    if (host->client) {
        leave_dsp(host); /* Leaving cancels the audio thread, wherever it is. */
        fw_jack_leave(host->client, atomic_load(&host->farewell_thread));
    }
    fw_patchbay_release(&host->patchbay);
    fw_ring_free(host->arrivals);
}

static void tend_links(JackHost *host)
{
    FwPatchbay *patchbay = &host->patchbay;
    /* jackd has one clock. PipeWire takes a linked microphone's in preference to a DAC's. */
    const bool wants_mic = !host->is_pipewire || host->base.listening;
    bool changed = atomic_exchange(&host->graph_changed, false);
    if (atomic_exchange(&host->graph_shrank, false)) {
        fw_patchbay_note_removal(patchbay);
    }
    changed |= fw_patchbay_switch_mic(patchbay, wants_mic);
    jack_port_id_t port;
    while (fw_ring_read(host->arrivals, &port, sizeof port)) {
        fw_patchbay_link(patchbay, jack_port_by_id(host->client, port));
    }
    if (atomic_exchange(&host->arrivals_overflowed, false)) {
        fw_patchbay_link_all(patchbay);
    }
    if (changed && !host->base.settings.is_room) {
        fw_patchbay_review(patchbay);
    }
    host->mic_is_on = wants_mic;
}

static void renew_latency(JackHost *host)
{
    if (host->is_pipewire) {
        pass_latency(host, JackCaptureLatency);
        pass_latency(host, JackPlaybackLatency);
    } else {
        jack_recompute_total_latencies(host->client);
    }
}

static bool start_client(FwHost *base, FwError *error)
{
    JackHost *host = (JackHost *)base;
    atomic_store(&host->muted, false);
    if (!host->started) {
        if (jack_activate(host->client) != 0) {
            return FW_FAIL(error, FW_ERR_SYSTEM, "the JACK server would not start the client");
        }
        host->started = true;
        fw_patchbay_link_all(&host->patchbay);
    }
    atomic_store(&host->graph_changed, true);
    tend_links(host);
    return true;
}

static FwHostFormat describe(const FwHost *base)
{
    const JackHost *host = (const JackHost *)base;
    FwHostFormat format = {
        .rate_hz = host->rate_hz,
        .period_frames = atomic_load(&host->period_frames),
        .priority = host->priority,
        .latency_frames = fw_jack_ports_latency(&host->ports.inputs, JackCaptureLatency).max +
                          fw_jack_ports_latency(&host->ports.outputs, JackPlaybackLatency).max,
        .freewheel = atomic_load(&host->freewheel),
        .faulty = host->patchbay.faulty,
    };
    memcpy(format.reason, host->patchbay.reason, sizeof format.reason);
    if (base->measuring) {
        memcpy(format.mic_trouble, host->patchbay.mic_trouble, sizeof format.mic_trouble);
    }
    return format;
}

static void attend(FwHost *base, unsigned events, FwError *reason)
{
    JackHost *host = (JackHost *)base;
    if (events & FW_HOST_ENDED) {
        fw_error_set(reason, FW_ERR_SYSTEM, "the JACK server has %s",
                     events & FW_HOST_LOST ? "gone" : "changed its rate");
        return;
    }
    tend_links(host);
    if (events & FW_HOST_PERIOD || host->is_pipewire) {
        renew_latency(host);
    }
}

static void set_added_latency(FwHost *base, size_t frames)
{
    JackHost *host = (JackHost *)base;
    if (atomic_exchange(&host->added_frames, (unsigned)frames) != frames && host->started) {
        renew_latency(host);
    }
}

static void set_freewheel(FwHost *base, bool freewheel)
{
    jack_set_freewheel(((JackHost *)base)->client, freewheel);
}

static void list_ports(const FwHost *base, FwEndpoints *endpoints)
{
    fw_jack_list(((const JackHost *)base)->client, endpoints);
}

const FwHostBackend fw_backend_jack = {
    .size = sizeof(JackHost),
    .open = open_client,
    .close = close_client,
    .start = start_client,
    .pause = pause_client,
    .list_ports = list_ports,
    .format = describe,
    .attend = attend,
    .set_added_latency = set_added_latency,
    .set_freewheel = set_freewheel,
};
