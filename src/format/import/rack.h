/*
 * The channels of an Equalizer APO configuration, as its commands build them up: each is a mix of
 * the inputs, a gain, and the filters that it has been through.
 */
#pragma once

#include "base/audio.h"
#include "engine/profile/profile.h"

#include <stdint.h>

/** At first all channels are selected. */
typedef struct FwRack FwRack;

typedef struct FwSelection {
    uint64_t channels; /**< One bit each. */
} FwSelection;

FwRack *fw_rack_new(void);
void fw_rack_free(FwRack *rack);

FwSelection fw_rack_selection(const FwRack *rack);
void fw_rack_restore(FwRack *rack, FwSelection selection);

/** The parameters of a Channel command: "all", or names and numbers such as "l r 4". */
bool fw_rack_select(FwRack *rack, const char *names, FwError *error);

/** The parameters of a Copy command, such as "l=0.5*l+0.5*r r=-6db*c". */
bool fw_rack_copy(FwRack *rack, const char *assignments, FwError *error);

/* These act on the selected channels. */
void fw_rack_amplify(FwRack *rack, double gain);
bool fw_rack_delay(FwRack *rack, double seconds, FwError *error);
bool fw_rack_add_band(FwRack *rack, FwBand band, FwError *error);
bool fw_rack_add_biquad(FwRack *rack, FwBiquad biquad, FwError *error);

/** Deals the channels of `taps` out in turn, and takes them over. */
bool fw_rack_add_taps(FwRack *rack, FwAudio *taps, FwError *error);

/** With one channel, unless a command has told channels apart. */
FwProfile *fw_rack_profile(const FwRack *rack, double rate_hz, FwError *error);
