/*
 * A private JACK server, a simulator and a daemon, on free ports and in a temporary folder, so that
 * nothing of the user's own is touched. Every step goes through `flatwave ctl`, as a user's would.
 */
#pragma once

#include "base/error.h"

#include <sys/types.h>

enum {
    FW_STUDIO_PATH_SIZE = 512,
    FW_STUDIO_REPLY_SIZE = 1 << 18,
};

typedef enum FwStudioPart {
    FW_STUDIO_JACK,
    FW_STUDIO_SIMULATOR,
    FW_STUDIO_DAEMON,
    FW_STUDIO_PARTS
} FwStudioPart;

/** A zeroed one may be stopped. */
typedef struct FwStudio {
    const char *configuration; /**< The daemon's. May be NULL. */
    const char *rate_hz;       /**< NULL is 48000. */
    char folder[FW_STUDIO_PATH_SIZE];
    pid_t processes[FW_STUDIO_PARTS];
    char ports[FW_STUDIO_PARTS][8];
    char reply[FW_STUDIO_REPLY_SIZE]; /**< What the last fw_studio_send() printed. */
    double xruns;                     /**< The daemon's count when a step last failed. */
} FwStudio;

/** A list of words that ends in NULL. */
#define FW_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/** Returns once the sound runs from the daemon through the simulator and back. */
bool fw_studio_start(FwStudio *studio, int channels, const char *const *simulator_options,
                     FwError *error);
void fw_studio_stop(FwStudio *studio);

/** Shows and sends one OSC message, and waits for its reply or for the end of its job. */
bool fw_studio_send(FwStudio *studio, FwStudioPart part, const char *const *message,
                    FwError *error);

bool fw_studio_move_microphone(FwStudio *studio, int position, FwError *error);

/**
 * Reads the numbers of the next line of the reply that has this address. Start with `*cursor` NULL.
 * False when there is no further line with `count` numbers.
 */
bool fw_studio_read(const FwStudio *studio, const char **cursor, const char *address,
                    double *numbers, size_t count);

/** Has the daemon write its report and profile, and copies both into `folder`. */
bool fw_studio_keep_results(FwStudio *studio, const char *folder, FwError *error);
