/* The sound devices that another program's configuration uses, as lines for the daemon's. */
#pragma once

#include "base/setting.h"
#include "engine/profile/profile.h"

#include <stdio.h>

typedef enum FwDeviceKind {
    FW_DEVICE_UNNAMED,
    FW_DEVICE_ALSA,
    FW_DEVICE_JACK,    /**< PipeWire too. */
    FW_DEVICE_FOREIGN, /**< One that flatwave cannot use as the configuration does. */
} FwDeviceKind;

typedef struct FwDevice {
    FwDeviceKind kind;
    /** ALSA's PCM, JACK's ports with commas between the channels', or what a foreign one is. */
    char text[FW_TEXT_SIZE];
} FwDevice;

/** Zeroed, it says nothing. */
typedef struct FwDevices {
    FwDevice capture;
    FwDevice playback;
    size_t period_frames;
    double max_volume_db; /**< Counts only if it is below 0. */
} FwDevices;

void fw_device_set(FwDevice *device, FwDeviceKind kind, const char *format, ...) FW_PRINTF(3);

/** JACK, with the port that each of `count` channels is linked to, or NULL. */
void fw_device_set_links(FwDevice *device, const char *const *ports, size_t count);

/** Prints `[daemon]` and `[audio]` sections, or nothing if no device is named. */
void fw_devices_print(FILE *stream, const FwDevices *devices, const FwProfile *profile);
