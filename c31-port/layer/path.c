#include "path.h"

#include "engine/profile/fir.h"
#include "engine/profile/level_bins.h"
#include "engine/profile/volterra.h"

static const float no_tap = 0;

FwC31Path fw_c31_path_new(FwScratch *scratch, double rate_hz, size_t most)
{
    return (FwC31Path){.rate_hz = rate_hz, .stages = FW_TAKE(scratch, FwStage, most + 1)};
}

static FwStage plainest_fir(FwFir fir)
{
    fir = fw_fir_trimmed(fir, 0);
    return fir.count > 1 ? fw_stage_fir(fir.taps, fir.count) : fw_stage_gain(fir.taps[0]);
}

static FwStage plainest_bank(FwBank bank)
{
    const FwFir fir = bank.fir.count > 0 ? fw_fir_trimmed(bank.fir, 0) : (FwFir){&no_tap, 1};
    return bank.count > 0 ? fw_stage_bank(bank.sections, bank.count, fir) : plainest_fir(fir);
}

/* The engine reads levels after the later gain stages, those of a crossover aside. */
static FwStage levels_at_input(FwScratch *scratch, const FwOutput *output, size_t index)
{
    FwLevelBins *table = FW_TAKE(scratch, FwLevelBins, 1);
    *table = *output->stages[index].level_bins;
    for (size_t i = index + 1; i < output->stage_count; i++) {
        const FwStage *later = &output->stages[i];
        if (later->kind == FW_STAGE_GAIN && later->role != FW_ROLE_CROSSOVER) {
            for (size_t row = 0; row < table->rows; row++) {
                table->level_db[row] -= fw_gain_to_db(later->gain);
            }
        }
    }
    return fw_stage_level_bins(table);
}

/* Takes the cascades of the same role that follow too, and moves `index` to the last of them. */
static FwStage joined_cascades(FwScratch *scratch, const FwProfile *profile, size_t *index)
{
    const FwOutput *output = &profile->outputs[0];
    const FwStage *first = &output->stages[*index];
    size_t count = fw_stage_biquad_count(first);
    while (*index + 1 < output->stage_count && output->stages[*index + 1].role == first->role &&
           fw_stage_biquad_count(&output->stages[*index + 1]) > 0) {
        count += fw_stage_biquad_count(&output->stages[++*index]);
    }
    FwBiquad *biquads = FW_TAKE(scratch, FwBiquad, count + 1);
    FwBiquad *next = biquads;
    for (const FwStage *stage = first; stage <= &output->stages[*index]; stage++) {
        for (size_t i = 0; i < fw_stage_biquad_count(stage); i++) {
            *next++ = fw_stage_biquad(stage, i, profile->rate_hz);
        }
    }
    return count > 0 ? fw_stage_biquads(biquads, count) : fw_stage_gain(1);
}

static FwStage mirror(FwScratch *scratch, const FwProfile *profile, size_t *index)
{
    const FwStage *stage = &profile->outputs[0].stages[*index];
    switch (stage->kind) {
    case FW_STAGE_FIR:
        return plainest_fir(stage->fir);
    case FW_STAGE_BANK:
        return plainest_bank(stage->bank);
    case FW_STAGE_BIQUADS:
    case FW_STAGE_BANDS:
        return joined_cascades(scratch, profile, index);
    case FW_STAGE_VOLTERRA:
        return fw_stage_delay(stage->volterra->delay_ms / 1000);
    case FW_STAGE_LEVEL_BINS:
        return levels_at_input(scratch, &profile->outputs[0], *index);
    case FW_STAGE_DELAY:
    case FW_STAGE_GAIN:
    case FW_STAGE_KIND_COUNT:
        break;
    }
    return *stage;
}

static void append_unless_idle(FwC31Path *path, FwStage stage)
{
    const bool idle = (stage.kind == FW_STAGE_GAIN && stage.gain == 1) ||
                      (stage.kind == FW_STAGE_DELAY &&
                       fw_seconds_to_frames(stage.delay_seconds, path->rate_hz) == 0);
    if (!idle) {
        path->stages[path->count++] = stage;
    }
}

FwC31Path fw_c31_path_of(FwScratch *scratch, const FwProfile *profile)
{
    const FwOutput *output = &profile->outputs[0];
    FwC31Path path = fw_c31_path_new(scratch, profile->rate_hz, output->stage_count + 1);
    double mix = 0;
    for (size_t input = 0; input < profile->input_count; input++) {
        mix += output->mix[input];
    }
    append_unless_idle(&path, fw_stage_gain(mix));
    for (size_t i = 0; i < output->stage_count; i++) {
        const FwRole role = output->stages[i].role;
        append_unless_idle(&path, fw_stage_as(role, mirror(scratch, profile, &i)));
    }
    return path;
}

const FwProfile *fw_c31_path_profile(FwScratch *scratch, FwC31Path path)
{
    FwOutput *output = FW_TAKE(scratch, FwOutput, 1);
    *output = (FwOutput){.mix = {1}, .stages = path.stages, .stage_count = path.count};
    FwProfile *profile = FW_TAKE(scratch, FwProfile, 1);
    *profile = (FwProfile){
        .rate_hz = path.rate_hz, .input_count = 1, .output_count = 1, .outputs = output};
    return profile;
}

FwStage *fw_c31_path_level_bins(FwC31Path path)
{
    for (size_t i = 0; i < path.count; i++) {
        if (path.stages[i].kind == FW_STAGE_LEVEL_BINS) {
            return &path.stages[i];
        }
    }
    return NULL;
}
