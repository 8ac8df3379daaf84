#include "host/alsa/controls.h"

static const char loopback_active[] = "PCM Slave Active";
static const char loopback_pitch[] = "PCM Rate Shift 100000";
static const char gadget_pitch[] = "Capture Pitch 1000000";

static const struct {
    const char *name;
    FwSourceKind kind;
} rate_controls[] = {
    {"PCM Slave Rate", FW_SOURCE_LOOPBACK},          {"Capture Rate", FW_SOURCE_GADGET},
    {"IEC958 External Rate", FW_SOURCE_RECEIVER},    {"RX Sample Rate", FW_SOURCE_RECEIVER},
    {"SPDIF In Lock Frequency", FW_SOURCE_RECEIVER},
};

static void address(const FwSourceControls *controls, const char *name, snd_ctl_elem_value_t *value)
{
    snd_ctl_elem_value_set_interface(value, SND_CTL_ELEM_IFACE_PCM);
    snd_ctl_elem_value_set_device(value, controls->place.device);
    snd_ctl_elem_value_set_subdevice(value, controls->place.subdevice);
    snd_ctl_elem_value_set_name(value, name);
}

/** None of these has a negative value, so one is an error code. */
static long read_control(const FwSourceControls *controls, const char *name)
{
    snd_ctl_elem_value_t *value;
    snd_ctl_elem_value_alloca(&value);
    address(controls, name, value);
    const int result = snd_ctl_elem_read(controls->handle, value);
    return result < 0 ? result : snd_ctl_elem_value_get_integer(value, 0);
}

/** Plugins such as dsnoop and multi fix the format themselves, and may serve other programs. */
static bool is_direct(const FwPcm *pcm)
{
    const snd_pcm_type_t type = snd_pcm_type(pcm->handle);
    return type == SND_PCM_TYPE_HW || type == SND_PCM_TYPE_IOPLUG ||
           strncmp(pcm->name, "plughw:", strlen("plughw:")) == 0;
}

void fw_source_controls_open(FwSourceControls *controls, const FwPcm *pcm)
{
    *controls = (FwSourceControls){.place = fw_pcm_place(pcm)};
    char card[32];
    snprintf(card, sizeof card, "hw:%d", controls->place.card);
    /* A plugin that has no card may have controls under its own name. */
    if (!is_direct(pcm) ||
        snd_ctl_open(&controls->handle, controls->place.card >= 0 ? card : pcm->name,
                     SND_CTL_NONBLOCK) < 0) {
        controls->handle = NULL;
        return;
    }
    for (size_t i = 0; i < FW_COUNT(rate_controls) && !controls->rate_name; i++) {
        if (read_control(controls, rate_controls[i].name) >= 0) {
            controls->rate_name = rate_controls[i].name;
            controls->kind = rate_controls[i].kind;
        }
    }
    const char *pitch = controls->kind == FW_SOURCE_LOOPBACK ? loopback_pitch : gadget_pitch;
    controls->pitch_name = read_control(controls, pitch) >= 0 ? pitch : NULL;
    if (controls->rate_name) {
        snd_ctl_subscribe_events(controls->handle, 1);
    } else if (!controls->pitch_name) {
        fw_source_controls_close(controls);
    }
}

void fw_source_controls_close(FwSourceControls *controls)
{
    if (controls->steered) {
        fw_source_controls_steer(controls, 1);
    }
    if (controls->handle) {
        snd_ctl_close(controls->handle);
    }
    *controls = (FwSourceControls){0};
}

bool fw_source_controls_announce(const FwSourceControls *controls)
{
    return controls->kind == FW_SOURCE_LOOPBACK || controls->kind == FW_SOURCE_GADGET;
}

int fw_source_controls_read(const FwSourceControls *controls, FwSourceSignal *signal)
{
    *signal = (FwSourceSignal){0};
    const bool loopback = controls->kind == FW_SOURCE_LOOPBACK;
    /* The loopback's other controls keep their values when its player stops. */
    const long active = loopback ? read_control(controls, loopback_active) : !!controls->rate_name;
    const long rate_hz = active > 0 ? read_control(controls, controls->rate_name) : active;
    if (rate_hz <= 0) {
        return (int)rate_hz;
    }
    signal->rate_hz = controls->kind == FW_SOURCE_RECEIVER ? fw_standard_rate_near((double)rate_hz)
                                                           : (unsigned)rate_hz;
    if (loopback) {
        const long channels = read_control(controls, "PCM Slave Channels");
        signal->channels = channels > 0 ? (size_t)channels : 0;
        signal->format = read_control(controls, "PCM Slave Format");
    }
    return 0;
}

bool fw_source_controls_steer(FwSourceControls *controls, double speed)
{
    snd_ctl_elem_value_t *value;
    snd_ctl_elem_value_alloca(&value);
    address(controls, controls->pitch_name, value);
    /* The loopback's shift is the time that a frame takes, and the gadget's pitch its inverse. */
    snd_ctl_elem_value_set_integer(
        value, 0, lround(controls->pitch_name == loopback_pitch ? 1e5 / speed : 1e6 * speed));
    controls->steered = true;
    return snd_ctl_elem_write(controls->handle, value) >= 0;
}

void fw_source_controls_wait(const FwSourceControls *controls, int doorbell, double seconds)
{
    struct pollfd descriptors[] = {{.fd = doorbell, .events = POLLIN}, {.fd = -1}};
    if (controls->rate_name) {
        snd_ctl_poll_descriptors(controls->handle, &descriptors[1], 1);
    }
    poll(descriptors, FW_COUNT(descriptors), (int)ceil(1000 * seconds));
    snd_ctl_event_t *event;
    snd_ctl_event_alloca(&event);
    while (descriptors[1].revents && snd_ctl_read(controls->handle, event) > 0) {
        /* Which one has changed is of no interest: all are read again. */
    }
}
