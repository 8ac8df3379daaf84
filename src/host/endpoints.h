/* What there is to play on and to record from: ALSA's cards, and the JACK server's ports. */
#pragma once

#include "host/host.h"

enum {
    FW_ENDPOINT_TEXT_SIZE = 400
};

typedef enum FwEndpointState {
    FW_ENDPOINT_FREE,
    FW_ENDPOINT_BUSY,   /**< Its channels, rate and format are those in use, if any are known. */
    FW_ENDPOINT_DENIED, /**< This user may not open it. */
    FW_ENDPOINT_FAILED,
} FwEndpointState;

/** One direction of a card's device, or one port. */
typedef struct FwEndpoint {
    FwBackend backend;
    bool plays;                        /**< It takes sound, and otherwise it gives it. */
    char name[FW_ENDPOINT_TEXT_SIZE];  /**< As the configuration takes it. */
    char title[FW_ENDPOINT_TEXT_SIZE]; /**< Of the card or the client. */
    const char *microphone;            /**< The model, if it is a known measurement microphone. */
    FwEndpointState state;
    unsigned least_channels;
    unsigned most_channels;
    unsigned rates_hz[FW_STANDARD_RATE_COUNT]; /**< Rising. */
    size_t rate_count;
    unsigned formats; /**< Bit n stands for FwSampleFormat n. */
} FwEndpoint;

/** Starts zeroed. Release `items` with free(). */
typedef struct FwEndpoints {
    FwEndpoint *items;
    size_t count;
} FwEndpoints;

extern const char *const fw_endpoint_state_names[];

/** Makes its texts safe to show, and sees whether it is a known microphone. */
void fw_endpoints_add(FwEndpoints *endpoints, const FwEndpoint *endpoint);

/** Its formats as sample-format spells them, with spaces between. */
void fw_endpoint_spell_formats(const FwEndpoint *endpoint, char text[FW_ENDPOINT_TEXT_SIZE]);

/** The measurement microphone that a card's or a client's name speaks of, or NULL. */
const char *fw_known_microphone(const char *name);
