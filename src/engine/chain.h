/* A profile made ready to run: its stages, paths and mixes, with no volume and no limiter. */
#pragma once

#include "engine/profile/profile.h"
#include "engine/profile/stage_type.h"

typedef struct FwChain FwChain;

typedef struct FwChainOptions {
    FwConvolverOptions convolver;
    FwOutputLink *links; /**< One for each output. NULL stands for a gain of 1 and no meters. */
} FwChainOptions;

/** At the profile's own rate and channels. `options` may be NULL, for offline work. */
FwChain *fw_chain_new(const FwProfile *profile, const FwChainOptions *options, FwError *error);
void fw_chain_free(FwChain *chain);

/** Realtime. How far back the input matters. */
size_t fw_chain_memory_frames(const FwChain *chain);

/** Realtime. Lets the chain use the workers. Until then it runs on the calling thread alone. */
void fw_chain_go_live(FwChain *chain);
void fw_chain_reset(FwChain *chain);

/** Realtime. Any number of frames. The inputs must be finite, and no output may be an input. */
void fw_chain_run(FwChain *chain, const float *const *inputs, float *const *outputs, size_t frames);
