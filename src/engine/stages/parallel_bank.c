#include "engine/stages/parallel_bank.h"

#include "base/numbers.h"
#include "engine/convolver/kernels/kernels.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

struct FwParallelBank {
    const FwKernels *kernels;
    FwConvolver *fir; /**< NULL if there is no FIR part. */
    double *storage;
    FwSectionArrays sections;
};

static bool check_section(const FwSection *section, size_t index, FwError *error)
{
    if (!isfinite(section->b0) || !isfinite(section->b1) || !isfinite(section->a1) ||
        !isfinite(section->a2)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "section %zu has a number that is not finite",
                       index + 1);
    }
    /* The triangle of a1 and a2 within which both poles are inside the unit circle. */
    if (section->a2 >= 1 || fabs(section->a1) >= 1 + section->a2) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "section %zu is unstable: a pole lies on or outside the unit circle",
                       index + 1);
    }
    return true;
}

/**
 * One array for each coefficient and state, padded to whole tiles with silent sections. The
 * `direct` path of up to two taps is one more section, which has no poles.
 */
static bool store_sections(FwParallelBank *bank, const FwSection *sections, size_t count,
                           FwFir direct)
{
    FwSectionArrays *stored = &bank->sections;
    double **arrays[] = {&stored->b0, &stored->b1, &stored->a1,
                         &stored->a2, &stored->w1, &stored->w2};
    const size_t tile = bank->kernels->tile_sections;
    stored->count = (count + (direct.count > 0) + tile - 1) / tile * tile;
    bank->storage = FW_REALTIME_NEW(double, FW_COUNT(arrays) * stored->count);
    if (!bank->storage) {
        return false;
    }
    for (size_t i = 0; i < FW_COUNT(arrays); i++) {
        *arrays[i] = bank->storage + i * stored->count;
    }
    for (size_t k = 0; k < count; k++) {
        stored->b0[k] = sections[k].b0;
        stored->b1[k] = sections[k].b1;
        stored->a1[k] = sections[k].a1;
        stored->a2[k] = sections[k].a2;
    }
    if (direct.count > 0) {
        stored->b0[count] = direct.taps[0];
        stored->b1[count] = direct.count > 1 ? direct.taps[1] : 0;
    }
    return true;
}

static bool build(FwParallelBank *bank, const FwSection *sections, size_t count, FwFir fir,
                  FwError *error)
{
    for (size_t k = 0; k < count; k++) {
        if (!check_section(&sections[k], k, error)) {
            return false;
        }
    }
    bank->kernels = fw_kernels_choose(error);
    if (!bank->kernels) {
        return false;
    }
    /* Taps that are not finite go to the convolver, which refuses them. */
    const bool direct = fir.count == 0 || (fir.count <= 2 && isfinite(fir.taps[0]) &&
                                           isfinite(fir.taps[fir.count - 1]));
    if (!store_sections(bank, sections, count, direct ? fir : (FwFir){0})) {
        return FW_FAIL_MEMORY(error);
    }
    if (direct) {
        return true;
    }
    /* Planned for single frames, it is even in load and exact for every split. */
    const FwConvolverOptions options = {.period_frames = 1};
    bank->fir = fw_convolver_new(&fir, 1, &options, error);
    return bank->fir != NULL;
}

FwParallelBank *fw_parallel_bank_new(const FwSection *sections, size_t count, FwFir fir,
                                     FwError *error)
{
    FwParallelBank *bank = FW_REALTIME_NEW(FwParallelBank, 1);
    if (bank ? build(bank, sections, count, fir, error) : FW_FAIL_MEMORY(error)) {
        return bank;
    }
    fw_parallel_bank_free(bank);
    return NULL;
}

void fw_parallel_bank_free(FwParallelBank *bank)
{
    if (bank) {
        fw_convolver_free(bank->fir);
        free(bank->storage);
        free(bank);
    }
}

void fw_parallel_bank_reset(FwParallelBank *bank)
{
    memset(bank->sections.w1, 0, bank->sections.count * sizeof(double));
    memset(bank->sections.w2, 0, bank->sections.count * sizeof(double));
    if (bank->fir) {
        fw_convolver_reset(bank->fir);
    }
}

void fw_parallel_bank_run(FwParallelBank *bank, const float *input, float *output, size_t frames)
{
    for (size_t done = 0; done < frames; done += FW_MAX_BANK_FRAMES) {
        const size_t piece = fw_min_size(frames - done, FW_MAX_BANK_FRAMES);
        float sum[FW_MAX_BANK_FRAMES] = {0};
        if (bank->fir) {
            fw_convolver_run(bank->fir, input + done, (float *[]){sum}, piece);
        }
        bank->kernels->sections(&bank->sections, input + done, sum, piece);
        memcpy(output + done, sum, piece * sizeof *output);
    }
}
