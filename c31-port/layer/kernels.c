/* The costs here are those of the assembly; `make test-c31` holds each against the real thing. */
#include "kernels.h"

#include "level_kernel.h"
#include "ti_float.h"

#include <stdio.h>

static const FwC31Cost gain_cost = {1, 1};
static const double most_pole_error = 0.01;

static FwC31Cost fir_cost(size_t taps)
{
    return (FwC31Cost){11, 11 + taps};
}

/* See the springs of firmware/common.s. */
static double stiffness(double a1, double a2)
{
    return 1 + a1 + a2;
}

static const char *gain_table(FwC31Image *image, const char *name, double gain)
{
    FwC31Table *table = fw_c31_add_table(image, name, "gain", FW_C31_VALUES, 1, 1);
    table->values[0] = gain;
    return table->label;
}

static const char *fir_table(FwC31Image *image, const char *name, FwFir fir)
{
    FwC31Table *table = fw_c31_add_table(image, name, "taps", FW_C31_VALUES, 1 + fir.count, 1);
    table->first = fw_c31_add_table(image, name, "ring", FW_C31_RING, fir.count, 1)->label;
    for (size_t i = 0; i < fir.count; i++) {
        table->values[fir.count - i] = fir.taps[i];
    }
    return table->label;
}

static void add_delay(FwC31Image *image, const char *name, size_t frames)
{
    FwC31Table *place = fw_c31_add_table(image, name, "place", FW_C31_VALUES, 1, 1);
    place->first = "0";
    const FwC31Table *line = fw_c31_add_table(image, name, "line", FW_C31_LINE, frames, 1);
    fw_c31_add_call(image, (FwC31Cost){8, 7}, "delay   %zu, %s, %s", frames, place->label,
                    line->label);
}

static void add_cascade(FwC31Image *image, const char *name, const FwBiquad *biquads, size_t count)
{
    const FwC31Table *table = fw_c31_add_table(image, name, "sections", FW_C31_VALUES, count, 5);
    const FwC31Table *state = fw_c31_add_table(image, name, "state", FW_C31_STATE, count, 2);
    double *next = table->values;
    for (const FwBiquad *biquad = biquads; biquad < biquads + count; biquad++) {
        const double spring = stiffness(biquad->a1, biquad->a2);
        *next++ = biquad->a2;
        *next++ = -spring;
        *next++ = biquad->b0 * biquad->a2 - biquad->b2;
        *next++ = biquad->b0;
        *next++ = biquad->b0 + biquad->b1 + biquad->b2 - biquad->b0 * spring;
    }
    fw_c31_add_call(image, (FwC31Cost){15, 9 + 7 * count}, "cascade %zu, %s, %s", count,
                    table->label, state->label);
}

static void add_bank(FwC31Image *image, const char *name, const FwBank *bank)
{
    const size_t count = bank->count;
    const FwC31Table *table = fw_c31_add_table(image, name, "sections", FW_C31_VALUES, count, 4);
    const FwC31Table *state = fw_c31_add_table(image, name, "state", FW_C31_STATE, count, 2);
    double *next = table->values;
    for (const FwSection *section = bank->sections; section < bank->sections + count; section++) {
        *next++ = section->a2;
        *next++ = -stiffness(section->a1, section->a2);
        *next++ = section->b0 + section->b1;
        *next++ = section->b0;
    }
    const FwFir fir = bank->fir;
    const FwC31Cost direct = fir.count > 1 ? fir_cost(fir.count) : gain_cost;
    fw_c31_add_call(image, (FwC31Cost){15 + direct.words, 10 + 6 * count + direct.cycles},
                    "bank    %zu, %s, %s, %zu, %s", count, table->label, state->label, fir.count,
                    fir.count > 1 ? fir_table(image, name, fir)
                                  : gain_table(image, name, fir.taps[0]));
}

static void add_stage(FwC31Image *image, const char *name, const FwStage *stage, double rate_hz)
{
    switch (stage->kind) {
    case FW_STAGE_GAIN:
        fw_c31_add_call(image, gain_cost, "gain    %s", gain_table(image, name, stage->gain));
        break;
    case FW_STAGE_DELAY:
        add_delay(image, name, fw_seconds_to_frames(stage->delay_seconds, rate_hz));
        break;
    case FW_STAGE_FIR:
        fw_c31_add_call(image, fir_cost(stage->fir.count), "fir     %zu, %s", stage->fir.count,
                        fir_table(image, name, stage->fir));
        break;
    case FW_STAGE_BIQUADS:
        add_cascade(image, name, stage->biquads.items, stage->biquads.count);
        break;
    case FW_STAGE_BANK:
        add_bank(image, name, &stage->bank);
        break;
    case FW_STAGE_LEVEL_BINS:
        fw_c31_add_level_bins(image, stage->level_bins, rate_hz);
        break;
    case FW_STAGE_BANDS: /* A path holds these as biquads and as a delay. */
    case FW_STAGE_VOLTERRA:
    case FW_STAGE_KIND_COUNT:
        break;
    }
}

FwC31Image fw_c31_image_of(FwScratch *scratch, FwC31Path path, int divider_b)
{
    FwC31Image image = fw_c31_image_new(scratch, divider_b);
    for (size_t i = 0; i < path.count; i++) {
        char name[32];
        snprintf(name, sizeof name, "stage%zu", i + 1);
        add_stage(&image, name, &path.stages[i], path.rate_hz);
    }
    return image;
}

static double rounding_error(double value)
{
    uint32_t word;
    return fw_ti_float_from(value, &word) ? fabs(fw_ti_float_value(word) - value) : INFINITY;
}

/* Poles are stable while 1 - a2, 1 + a1 + a2 and 1 - a1 + a2 are positive. The second is stored. */
static bool check_pair(double a1, double a2, double rate_hz, FwError *error)
{
    if (rounding_error(a2) <= most_pole_error * (1 - a2) &&
        2 * rounding_error(a2) + rounding_error(-stiffness(a1, a2)) <=
            most_pole_error * (1 - a1 + a2)) {
        return true;
    }
    double complex poles[2];
    fw_quadratic_roots(a1, a2, poles);
    return FW_FAIL(
        error, FW_ERR_UNSUPPORTED,
        "the resonance at %.4g Hz is too sharp for the board's 32-bit floats; lower its Q",
        fabs(carg(poles[0])) * rate_hz / FW_TWO_PI);
}

bool fw_c31_check_poles(FwC31Path path, FwError *error)
{
    bool good = true;
    for (const FwStage *stage = path.stages; stage < path.stages + path.count; stage++) {
        for (size_t i = 0; good && i < fw_stage_biquad_count(stage); i++) {
            const FwBiquad *biquad = &stage->biquads.items[i];
            good = check_pair(biquad->a1, biquad->a2, path.rate_hz, error);
        }
        for (size_t i = 0; good && stage->kind == FW_STAGE_BANK && i < stage->bank.count; i++) {
            const FwSection *section = &stage->bank.sections[i];
            good = check_pair(section->a1, section->a2, path.rate_hz, error);
        }
    }
    return good;
}
