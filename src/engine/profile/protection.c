#include "engine/profile/protection.h"

#include "base/log.h"
#include "engine/profile/convert.h"
#include "engine/profile/layout_state.h"
#include "engine/profile/response.h"

#include <stdio.h>

/** The same filter is fitted this much apart at two rates, or beside another filter. */
static const double tolerance = 1.03;

/** A band-pass never reaches full level, so its high-pass seems lower than it is. */
static const double band_pass_allowance = 0.85;

static bool protects_enough(FwSlope slope, FwSlope remembered)
{
    return 2 * tolerance * slope.hz >= remembered.hz &&
           2 * tolerance * fw_high_pass_skirt_hz(slope) >= fw_high_pass_skirt_hz(remembered);
}

static bool protects_more(FwSlope slope, FwSlope remembered)
{
    return tolerance * slope.hz >= remembered.hz &&
           fw_high_pass_skirt_hz(slope) > tolerance * fw_high_pass_skirt_hz(remembered);
}

static bool is_band_pass(const FwProfile *laid, size_t output, FwSlope slope)
{
    const double hz[] = {slope.hz, laid->rate_hz / 2};
    double complex response[FW_COUNT(hz)];
    fw_profile_response(laid, output, FW_CROSSOVER_STAGES, hz, FW_COUNT(hz), response);
    return cabs(response[1]) < cabs(response[0]) / 2;
}

void fw_protection_learn(FwProtection *protection, const FwProfile *laid)
{
    for (size_t n = 0; n < laid->output_count; n++) {
        const FwSlope slope = fw_high_pass_of(laid, n, FW_ENTRY_INPUTS);
        const bool high = slope.hz >= FW_LEAST_PROTECTED_HZ ||
                          (slope.hz >= band_pass_allowance * FW_LEAST_PROTECTED_HZ &&
                           is_band_pass(laid, n, slope));
        if (high && protects_more(slope, protection->high_passes[n])) {
            protection->high_passes[n] = slope;
        }
    }
}

static bool has_same_line(const FwLayoutOutput *a, const FwLayoutOutput *b)
{
    return a->given[FW_LAYOUT_HIGH_PASS] && a->high_pass.family == b->high_pass.family &&
           a->high_pass.hz == b->high_pass.hz && a->high_pass.order == b->high_pass.order;
}

void fw_protection_follow_layout(FwProtection *protection, const FwLayout *old,
                                 const FwLayout *layout)
{
    for (size_t n = 0; n < layout->output_count; n++) {
        const FwLayoutOutput *output = &layout->outputs[n];
        if (!output->given[FW_LAYOUT_HIGH_PASS] ||
            (old && has_same_line(&old->outputs[n], output))) {
            continue;
        }
        FwSlope slope = output->high_pass;
        /* What is put back in place of a lost one must not delay its output against the others. */
        if (slope.family == FW_SLOPE_LINEAR_PHASE) {
            slope.family = FW_SLOPE_LINKWITZ_RILEY;
        }
        const bool high = slope.family != FW_SLOPE_NONE && slope.hz >= FW_LEAST_PROTECTED_HZ;
        protection->high_passes[n] = high ? slope : (FwSlope){FW_SLOPE_NONE, 0, 0};
    }
}

void fw_protection_check_lines(const FwLayout *layout, const FwProfile *profile)
{
    for (size_t n = 0; n < fw_min_size(layout->output_count, profile->output_count); n++) {
        const FwSlope line = layout->outputs[n].high_pass;
        if (line.family == FW_SLOPE_NONE || line.hz >= FW_LEAST_PROTECTED_HZ) {
            continue;
        }
        const FwSlope own = fw_high_pass_of(profile, n, FW_ENTRY_OUTPUT);
        if (own.hz >= FW_LEAST_PROTECTED_HZ && own.hz > 2 * line.hz) {
            fw_log_warning(
                "output %zu: the configuration's high-pass at %g Hz replaces the "
                "profile's at %g Hz; if that guards a driver, delete the `highpass` line",
                n + 1, line.hz, own.hz);
        }
    }
}

static bool is_exposed(const FwProtectedLayout *how, const FwProfile *laid, size_t output)
{
    const FwSlope remembered = how->protection->high_passes[output];
    return remembered.family != FW_SLOPE_NONE &&
           !protects_enough(fw_high_pass_of(laid, output, how->entry), remembered);
}

/** False if no output needs it. */
static bool add_lines(FwProtectedLayout *how, const FwProfile *laid)
{
    bool added = false;
    for (size_t n = 0; n < laid->output_count; n++) {
        how->interventions[n] = is_exposed(how, laid, n) ? FW_HIGH_PASS_KEPT : FW_LEFT_ALONE;
        if (how->interventions[n] == FW_HIGH_PASS_KEPT) {
            how->layout->outputs[n].given[FW_LAYOUT_HIGH_PASS] = true;
            how->layout->outputs[n].high_pass = how->protection->high_passes[n];
            how->layout->output_count = fw_max_size(how->layout->output_count, n + 1);
            added = true;
        }
    }
    return added;
}

static bool silence_exposed(FwProtectedLayout *how, FwProfile *laid, FwError *error)
{
    for (size_t n = 0; n < laid->output_count; n++) {
        if (is_exposed(how, laid, n)) {
            how->interventions[n] = FW_SILENCED;
            if (!fw_profile_add(laid, n, fw_stage_as(FW_ROLE_CROSSOVER, fw_stage_gain(0)), error)) {
                return false;
            }
        }
    }
    return true;
}

FwProfile *fw_protection_lay_out(FwProtectedLayout *how, const FwProfile *profile, double rate_hz,
                                 FwError *error)
{
    /* It may be laid out twice, and converting a long filter is slow. */
    FwProfile *converted = NULL;
    if (profile && profile->rate_hz != rate_hz) {
        profile = converted = fw_profile_at_rate(profile, rate_hz, error);
        if (!converted) {
            return NULL;
        }
    }
    FwProfile *laid =
        fw_layout_apply(how->layout, profile, rate_hz, how->input_count, how->output_count, error);
    if (laid && add_lines(how, laid)) {
        fw_profile_free(laid);
        laid = fw_layout_apply(how->layout, profile, rate_hz, how->input_count, how->output_count,
                               error);
        laid = fw_profile_keep_if(laid && silence_exposed(how, laid, error), laid);
    }
    fw_profile_free(converted);
    return laid;
}

void fw_protection_spell(FwSlope slope, char text[FW_SLOPE_TEXT_SIZE])
{
    snprintf(text, FW_SLOPE_TEXT_SIZE, "%.0f %s%zu", slope.hz,
             slope.family == FW_SLOPE_BUTTERWORTH ? "bw" : "lr", slope.order);
}
