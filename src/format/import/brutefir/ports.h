/* BruteFIR's `input` and `output` structures: its named channels, and where they are on a card. */
#pragma once

#include "format/import/brutefir/settings.h"
#include "format/import/flow/graph.h"

enum {
    FW_BRUTEFIR_MAX_NAMES = 256
};

typedef struct FwBrutefirPort {
    size_t channel; /**< The profile's. Several ports may share one. */
    int delay_frames;
    int delay_hundredths;
    bool has_hundredths;
    bool is_muted;
} FwBrutefirPort;

/** All the inputs, or all the outputs. */
typedef struct FwBrutefirPorts {
    const FwToken *names[FW_BRUTEFIR_MAX_NAMES];
    FwBrutefirPort items[FW_BRUTEFIR_MAX_NAMES];
    size_t count;
    size_t channel_count;
} FwBrutefirPorts;

/**
 * `kind` is "input" or "output". The profile's channels are the used ones of each device in turn,
 * in the device's order.
 */
void fw_brutefir_read_ports(FwTokens file, const char *kind, FwBrutefirPorts *ports,
                            FwDevice *device);

/** Delays and mutes a signal as the port does. */
bool fw_brutefir_pass_port(const FwBrutefirSettings *settings, const FwBrutefirPorts *ports,
                           size_t index, FwFlowGraph *graph, FwFlowSignal *signal, FwError *error);
