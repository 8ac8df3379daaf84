/* What a joint bass design is made from. */
#pragma once

#include "design/loudspeaker.h"
#include "design/options.h"
#include "engine/profile/profile.h"

#include <stdint.h>

#define FW_NO_INPUT SIZE_MAX

typedef struct FwBassOutput {
    bool subwoofer;
    /** A main loudspeaker's own input, which its ways share. With FW_NO_INPUT it stays silent. */
    size_t input;
    size_t partner; /**< The other output of its pair, or else its own index. */
    /** The same positions in the same order for all, measured through `crossover`. */
    FwLoudspeaker loudspeaker;
    const FwProfile *crossover; /**< One channel: what the configuration imposes. May be NULL. */
    /** One channel: the method's linear filter, matching included. A subwoofer needs none. */
    const FwProfile *correction;
} FwBassOutput;

typedef struct FwBassRequest {
    const FwDesignOptions *options;
    double rate_hz;
    const FwBassOutput *outputs;
    size_t output_count;
    size_t input_count;   /**< With the LFE input. */
    size_t lfe_input;     /**< Or FW_NO_INPUT. */
    bool support;         /**< Main loudspeakers may play other inputs' bass. */
    double spent_seconds; /**< Delay that is added later, and counts against the latency. */
} FwBassRequest;

static inline bool fw_bass_is_main(const FwBassOutput *output)
{
    return !output->subwoofer && output->input != FW_NO_INPUT;
}

static inline bool fw_bass_is_measured(const FwBassOutput *output)
{
    return (output->subwoofer || fw_bass_is_main(output)) && output->loudspeaker.position_count > 0;
}

/** The most delay that a joint design adds unless it is allowed more. */
#define FW_BASS_USUAL_LATENCY_MS 30.0

static inline double fw_bass_latency_ms(const FwDesignOptions *options)
{
    return options->latency_ms > 0 ? options->latency_ms : FW_BASS_USUAL_LATENCY_MS;
}
