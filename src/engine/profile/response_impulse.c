/* The impulse responses of response.h. */
#include "engine/profile/response.h"

#include "base/log.h"
#include "engine/chain.h"
#include "engine/profile/fir.h"

#include <stdlib.h>

/** Small enough that no stage is nonlinear, and a power of two so that scaling back is exact. */
static const float small_signal = 0x1p-24F;

float *fw_profile_impulse(FwScratch *scratch, const FwProfile *profile, size_t output,
                          FwRoles roles, size_t frames)
{
    const FwOutput *own = &profile->outputs[output];
    FwOutput chosen = {.mix = {1}, .stages = FW_TAKE(scratch, FwStage, own->stage_count)};
    for (size_t i = 0; i < own->stage_count; i++) {
        if (fw_stage_is_in(&own->stages[i], roles)) {
            chosen.stages[chosen.stage_count++] = own->stages[i];
        }
    }
    const FwProfile single = {
        .rate_hz = profile->rate_hz, .input_count = 1, .output_count = 1, .outputs = &chosen};
    FwError error;
    FwChain *chain = fw_chain_new(&single, NULL, &error);
    if (!chain) {
        /* The stages were checked when they were added, so memory has run out: see memory.h. */
        fw_log_error("%s", error.message);
        abort();
    }
    float *input = FW_TAKE(scratch, float, frames + 1);
    float *impulse = FW_TAKE(scratch, float, frames);
    input[0] = small_signal;
    fw_chain_run(chain, &(const float *){input}, &impulse, frames);
    fw_chain_free(chain);
    for (size_t n = 0; n < frames; n++) {
        impulse[n] /= small_signal;
    }
    return impulse;
}

/** Gains, delays and one FIR filter need no convolution, and so keep every bit. False if others. */
static bool copy_taps(const FwProfile *profile, size_t output, FwRoles roles, float *taps,
                      size_t count)
{
    const FwOutput *own = &profile->outputs[output];
    const FwFir impulse = {&(float){1}, 1};
    const FwFir *fir = &impulse;
    double gain = 1;
    size_t delay = 0;
    for (size_t i = 0; i < own->stage_count; i++) {
        const FwStage *stage = &own->stages[i];
        if (!fw_stage_is_in(stage, roles)) {
            continue;
        }
        if (stage->kind == FW_STAGE_GAIN) {
            gain *= stage->gain;
        } else if (stage->kind == FW_STAGE_DELAY) {
            delay += fw_seconds_to_frames(stage->delay_seconds, profile->rate_hz);
        } else if (stage->kind == FW_STAGE_FIR && fir == &impulse) {
            fir = &stage->fir;
        } else {
            return false;
        }
    }
    for (size_t n = delay; n < count; n++) {
        taps[n] = (float)(gain * fir->taps[n - delay]);
    }
    return true;
}

FwFir fw_profile_as_fir(FwScratch *scratch, const FwProfile *profile, size_t output, FwRoles roles)
{
    const size_t frames = fw_profile_memory_frames(profile, output, roles) + 1;
    float *exact = FW_TAKE(scratch, float, frames);
    if (copy_taps(profile, output, roles, exact, frames)) {
        return (FwFir){exact, frames};
    }
    const float *taps = fw_profile_impulse(scratch, profile, output, roles, frames);
    return fw_fir_without_tail((FwFir){taps, frames});
}

FwFir fw_stage_as_fir(FwScratch *scratch, FwStage stage, double rate_hz)
{
    FwOutput output = {.stages = &stage, .stage_count = 1};
    const FwProfile alone = {
        .rate_hz = rate_hz, .input_count = 1, .output_count = 1, .outputs = &output};
    return fw_profile_as_fir(scratch, &alone, 0, FW_ALL_STAGES);
}
