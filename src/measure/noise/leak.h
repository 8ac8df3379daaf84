/* An electrical leak from the output into the microphone's input, as it shows in a response. */
#pragma once

#include "measure/technique.h"

typedef enum FwLeakKind {
    FW_LEAK_NONE,
    FW_LEAK_LIKELY,  /**< It may also be the direct sound of an ideal loudspeaker. */
    FW_LEAK_CERTAIN, /**< A loudspeaker follows that cannot have made it. */
    FW_LEAK_ALONE,   /**< The response is a faint wire's, and holds no sound at all. */
} FwLeakKind;

typedef struct FwLeak {
    FwLeakKind kind;
    size_t frame;
    double gain_db;       /**< At 2 kHz. */
    double early_seconds; /**< Before the sound. */
} FwLeak;

/**
 * A leak is a first arrival that no loudspeaker has shaped: it is over at once, silence follows,
 * and its spectrum is not that of the sound. `low_hz` is where the response's band starts.
 */
FwLeak fw_leak_find(const FwTake *take, const FwTakeRow *row, double low_hz);

/** Silences the response up to the end of the leak, and rates what is left against the noise. */
void fw_leak_remove(const FwTake *take, FwTakeRow *row, const FwLeak *leak);
