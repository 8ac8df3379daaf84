/* The HTTP port: the page, OSCQuery, and OSC over WebSockets. It runs in the daemon's loop. */
#pragma once

#include "ctl/api/gateway.h"

typedef struct FwWeb FwWeb;

/** The texts are copied. */
typedef struct FwWebOptions {
    const char *name; /**< What the daemon calls itself. */
    int osc_port;
    const char *state_folder;
    const char *pairing_code; /**< "" for one made at random. */
    const char *host_names;   /**< Further names by which browsers may reach this machine. */
} FwWebOptions;

/** Takes over `listener`, a listening TCP socket that does not block, even if it fails. */
FwWeb *fw_web_new(const FwGateway *gateway, int listener, const FwWebOptions *options,
                  FwError *error);
void fw_web_free(FwWeb *web);
