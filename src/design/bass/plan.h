/* Who plays what: each loudspeaker's high-pass, and the crossovers. */
#pragma once

#include "design/bass/sources.h"

typedef struct FwBassPlan {
    const FwBassRequest *request;
    const FwBassSources *sources;
    double high_pass_hz[FW_MAX_CHANNELS]; /**< By output. 0 for none. */
    double lowest_hz[FW_MAX_CHANNELS];    /**< By output: the bottom of what it then plays. */
    /** By input: where the subwoofers hand over. 0 if there are none, or none to hand over to. */
    double crossover_hz[FW_MAX_CHANNELS];
    size_t subwoofer_count;
    size_t main_count;
} FwBassPlan;

/** Fails if a subwoofer plays no bass. */
bool fw_bass_plan(const FwBassRequest *request, const FwBassSources *sources, FwBassPlan *plan,
                  FwError *error);

/** Whether `output` plays any of `input`. */
bool fw_bass_plays(const FwBassPlan *plan, size_t input, size_t output);
