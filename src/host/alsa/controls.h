/*
 * The controls by which a capture's driver tells of its source, and lets its clock be steered.
 *
 *     snd-aloop      PCM Slave Active, Rate, Format and Channels; PCM Rate Shift 100000
 *     USB gadget     Capture Rate, which is 0 while the host is not playing; Capture Pitch 1000000
 *     S/PDIF inputs  IEC958 External Rate, RX Sample Rate or SPDIF In Lock Frequency
 */
#pragma once

#include "host/alsa/pcm.h"

typedef enum FwSourceKind {
    FW_SOURCE_PLAIN,
    FW_SOURCE_RECEIVER, /**< Its control may be of another input, so it is only a hint. */
    FW_SOURCE_LOOPBACK,
    FW_SOURCE_GADGET,
} FwSourceKind;

/** A zeroed one is closed, and of a plain source. */
typedef struct FwSourceControls {
    snd_ctl_t *handle;
    FwPcmPlace place;
    FwSourceKind kind;
    const char *rate_name;
    const char *pitch_name; /**< NULL if its clock cannot be steered. */
    bool steered;
} FwSourceControls;

/** What the source is sending. Each field is 0 if the driver does not say. */
typedef struct FwSourceSignal {
    unsigned rate_hz;
    size_t channels;
    long format;
} FwSourceSignal;

/** Finds those of an open capture. They outlast it. */
void fw_source_controls_open(FwSourceControls *controls, const FwPcm *pcm);

/** Leaves the clock at its own speed. */
void fw_source_controls_close(FwSourceControls *controls);

/** Whether the driver knows for certain when the source plays, and at what rate. */
bool fw_source_controls_announce(const FwSourceControls *controls);

/** Gives a negative error code if the card has gone. */
int fw_source_controls_read(const FwSourceControls *controls, FwSourceSignal *signal);

/** `speed` is 1 for the clock's own. */
bool fw_source_controls_steer(FwSourceControls *controls, double speed);

/** Sleeps until a control changes, `doorbell` is readable, or for `seconds`. */
void fw_source_controls_wait(const FwSourceControls *controls, int doorbell, double seconds);
