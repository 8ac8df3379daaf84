/* What the settings say of channels and of a pipe, read and checked. */
#pragma once

#include "base/numbers.h"
#include "host/host.h"

/** Channels of a card, from 0. */
typedef struct FwChannelMap {
    size_t channels[FW_MAX_CHANNELS + 1];
    size_t count;
} FwChannelMap;

typedef struct FwWiring {
    FwChannelMap capture; /**< One for each input, and last the microphone if it is on this card. */
    FwChannelMap playback;
    FwChannelMap mic; /**< Empty unless it has a PCM of its own. */

    bool piped;
    const char *pipe_path; /**< Within the settings. NULL for standard input. */
    unsigned pipe_hz;
    FwSampleFormat pipe_format;
    size_t pipe_channels;
} FwWiring;

/** Fails with FW_ERR_OPTION. */
bool fw_wiring_read(const FwHostSettings *settings, FwWiring *wiring, FwError *error);

/** How many channels the card must have. */
size_t fw_channel_map_span(const FwChannelMap *map);

/**
 * For a source that chooses its own number of channels. Mono feeds the first two inputs, and a
 * channel that the source lacks becomes SIZE_MAX, which is silence.
 */
FwChannelMap fw_channel_map_fitted(const FwChannelMap *map, size_t channels);
