#include "support/matrix_rig.h"

#include "engine/chain.h"
#include "support/check.h"
#include "support/convolution.h"
#include "support/engine_rig.h"

FwProfile *matrix_new(size_t input_count, size_t output_count)
{
    FwProfile *profile = fw_profile_new(RIG_RATE, input_count, output_count, NULL);
    fw_profile_clear_mixes(profile);
    return profile;
}

void matrix_add_path(FwProfile *profile, size_t input, size_t output, const FwStage *stages,
                     size_t count)
{
    FwError error;
    assert_ok(fw_profile_add_path(profile, input, output, stages, count, &error), &error);
}

FwProfile *matrix_of_every_kind(void)
{
    FW_SCRATCH(scratch);
    const FwFir long_fir = noise_filter(&scratch, 6000, 1);
    const FwFir short_fir = noise_filter(&scratch, 100, 2);
    const FwBand band = {FW_BAND_PEAK, 300, -6, 1};
    FwProfile *profile = matrix_new(2, 2);
    assert_true(fw_profile_add_to_input(profile, 0, fw_stage_delay(0.1), NULL) &&
                fw_profile_add(profile, 1, fw_stage_fir(short_fir.taps, short_fir.count), NULL));
    ADD_PATH(profile, 0, 0, fw_stage_gain(0.5), fw_stage_fir(long_fir.taps, long_fir.count));
    ADD_PATH(profile, 1, 0, fw_stage_bands(&band, 1), fw_stage_gain(0.1));
    ADD_PATH(profile, 1, 1, fw_stage_fir(short_fir.taps, short_fir.count), fw_stage_delay(0.001));
    profile->outputs[1].mix[0] = -0.5;
    profile->outputs[1].mix[1] = 0.25;
    return profile;
}

FwFir matrix_impulse(FwScratch *scratch, const FwProfile *profile, size_t input, size_t output)
{
    FwError error;
    FwChain *chain = fw_chain_new(profile, NULL, &error);
    assert_ok(chain != NULL, &error);
    const size_t frames = fw_chain_memory_frames(chain) + 1;
    float *inputs[FW_MAX_CHANNELS] = {0};
    float *outputs[FW_MAX_CHANNELS] = {0};
    for (size_t n = 0; n < fw_max_size(profile->input_count, profile->output_count); n++) {
        inputs[n] = FW_TAKE(scratch, float, frames);
        inputs[n][0] = n == input ? 1 : 0;
        outputs[n] = FW_TAKE(scratch, float, frames);
    }
    fw_chain_run(chain, (const float *const *)inputs, outputs, frames);
    fw_chain_free(chain);
    return (FwFir){outputs[output], frames};
}
