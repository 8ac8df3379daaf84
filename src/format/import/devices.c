#include "format/import/devices.h"

#include "base/utf8.h"

#include <stdarg.h>
#include <string.h>

/* What the daemon's configuration allows. */
enum {
    LEAST_PERIOD_FRAMES = 16,
    MOST_PERIOD_FRAMES = 16384,
    LEAST_MAX_VOLUME_DB = -100,
};

void fw_device_set(FwDevice *device, FwDeviceKind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(device->text, sizeof device->text, format, arguments);
    va_end(arguments);
    fw_utf8_make_printable(device->text);
    /* A name that a line of the configuration would cut short might be another device's. */
    const bool is_whole = (size_t)length < sizeof device->text && !strstr(device->text, " ;");
    device->kind = is_whole ? kind : FW_DEVICE_FOREIGN;
}

void fw_device_set_links(FwDevice *device, const char *const *ports, size_t count)
{
    char links[FW_TEXT_SIZE + 1] = "";
    bool has_link = false;
    bool is_plain = true;
    for (size_t channel = 0; channel < count; channel++) {
        const char *port = ports[channel] ? ports[channel] : "";
        const size_t length = strlen(links);
        snprintf(links + length, sizeof links - length, "%s%s", channel > 0 ? ", " : "", port);
        has_link |= *port != '\0';
        is_plain &= !strpbrk(port, ",|#");
    }
    fw_device_set(device, is_plain ? FW_DEVICE_JACK : FW_DEVICE_FOREIGN, "%s",
                  has_link ? links : "");
}

static void print_device(FILE *stream, const FwDevice *device, FwDeviceKind backend,
                         const char *pcm_key, const char *links_key)
{
    const char *key = backend == FW_DEVICE_ALSA ? pcm_key : links_key;
    if (*device->text && device->kind == backend) {
        fprintf(stream, "%s = %s\n", key, device->text);
    } else if (*device->text) {
        fprintf(stream, "# Choose %s yourself. It was %s\n", key, device->text);
    }
}

static bool is_usable(const FwDevice *device)
{
    return device->kind == FW_DEVICE_ALSA || device->kind == FW_DEVICE_JACK;
}

void fw_devices_print(FILE *stream, const FwDevices *devices, const FwProfile *profile)
{
    if (!devices->capture.kind && !devices->playback.kind && devices->max_volume_db >= 0) {
        return;
    }
    fprintf(stream, "[daemon]\ninputs = %zu\nchannels = %zu\n", profile->input_count,
            profile->output_count);
    if (devices->max_volume_db < 0) {
        fprintf(stream, "max-volume = %g\n", fmax(devices->max_volume_db, LEAST_MAX_VOLUME_DB));
    }
    const FwDeviceKind backend = is_usable(&devices->playback)  ? devices->playback.kind
                                 : is_usable(&devices->capture) ? devices->capture.kind
                                                                : FW_DEVICE_ALSA;
    fprintf(stream, "\n[audio]\nbackend = %s\n", backend == FW_DEVICE_ALSA ? "alsa" : "jack");
    print_device(stream, &devices->capture, backend, "capture", "input-links");
    print_device(stream, &devices->playback, backend, "playback", "output-links");
    if (backend == FW_DEVICE_JACK) {
        /* Ports that were linked by hand must not be linked in the card's order unasked. */
        fputs("connect = off\n", stream);
        return;
    }
    fprintf(stream, "rate = %.0f\n", profile->rate_hz);
    if (devices->period_frames >= LEAST_PERIOD_FRAMES &&
        devices->period_frames <= MOST_PERIOD_FRAMES) {
        fprintf(stream, "period = %zu\n", devices->period_frames);
    }
}
