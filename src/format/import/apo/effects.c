#include "format/import/apo/effects.h"

#include "base/memory.h"
#include "format/audio/audio_file.h"
#include "format/import/apo/graphic.h"
#include "format/import/named_file.h"
#include "format/text/header_facts.h"

#include <float.h>

enum {
    BIQUAD_ORDER = 2,
    HIGHEST_IIR_ORDER = 4096,
};

static const FwNumberSyntax any_number = {.commas = true};

bool fw_effects_need_rate(FwEffects *effects, FwError *error)
{
    if (!effects->rate_is_known) {
        const double stated_hz =
            fw_header_rate_hz(effects->script->text, effects->script->text->count);
        if (stated_hz == 0 || (effects->rate_is_fixed && stated_hz != effects->rate_hz)) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "this depends on the sample rate; give the one it was made for, as in "
                           "--rate 48000");
        }
        effects->rate_hz = stated_hz;
    }
    effects->rate_is_known = effects->rate_is_fixed = true;
    return true;
}

bool fw_effects_find_file(const FwEffects *effects, char path[PATH_MAX], FwError *error)
{
    const char *colon = strchr(effects->line->original, ':');
    if (!effects->script->is_on_disk || !colon) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "other files cannot be named here");
    }
    return fw_named_file_find(effects->script->text->name, colon + 1, path, error);
}

bool fw_effects_add_filter(FwEffects *effects, const FwFilter *filter, FwError *error)
{
    FwFilterBands result;
    if (!fw_filter_bands(filter, effects->script->is_for_device, effects->rate_hz, &result,
                         error)) {
        return false;
    }
    if (result.disputed_hz > 0) {
        fw_text_warn(effects->script->text, effects->line,
                     "%g Hz is taken as the middle of the shelf, as AutoEq and REW mean it; "
                     "Equalizer APO would put the middle at %.0f Hz (LSC and HSC leave no doubt)",
                     filter->hz, result.disputed_hz);
    }
    for (const FwBand *band = result.bands; band < result.bands + result.count; band++) {
        if (!fw_band_fits(band, effects->rate_hz)) {
            fw_text_warn(effects->script->text, effects->line,
                         "%g Hz is above what a rate of %.0f Hz can carry", band->hz,
                         effects->rate_hz);
        }
        if (!fw_rack_add_band(effects->rack, *band, error)) {
            return false;
        }
    }
    return true;
}

/** `b` and `a` have `order + 1` terms, and zeros after those up to a biquad's three. */
static bool add_recursion(FwEffects *effects, const double *b, const double *a, size_t order,
                          FwError *error)
{
    if (order <= BIQUAD_ORDER) {
        const FwBiquad biquad = {b[0] / a[0], b[1] / a[0], b[2] / a[0], a[1] / a[0], a[2] / a[0]};
        return fw_poles_are_stable(biquad.a1, biquad.a2)
                   ? fw_rack_add_biquad(effects->rack, biquad, error)
                   : FW_FAIL(error, FW_ERR_REFUSED, "the filter is unstable");
    }
    FwAudio taps = fw_audio_new(effects->rate_hz, 1, order + 1);
    for (size_t i = 0; i <= order; i++) {
        if ((i > 0 && a[i] != 0) || !(fabs(b[i] / a[0]) <= FLT_MAX)) {
            fw_audio_free(&taps);
            return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                           "feedback above the second order is not supported; write the filter "
                           "as several of order 2");
        }
        taps.samples[i] = (float)(b[i] / a[0]);
    }
    return fw_rack_add_taps(effects->rack, &taps, error);
}

/** "Order 2 Coefficients b0 b1 b2 a0 a1 a2" */
static bool add_iir(FwEffects *effects, const char *rest, FwError *error)
{
    FwNumber number;
    if (!fw_take_words(&rest, "order") || !fw_take_number(&rest, any_number, &number) ||
        !fw_take_words(&rest, "coefficients") || number.value < 1 ||
        number.value > HIGHEST_IIR_ORDER || number.value != round(number.value)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "IIR needs \"Order N Coefficients ...\"");
    }
    FW_SCRATCH(scratch);
    const size_t order = (size_t)number.value;
    double *b = FW_TAKE(&scratch, double, order + BIQUAD_ORDER);
    double *a = FW_TAKE(&scratch, double, order + BIQUAD_ORDER);
    size_t count = 0;
    for (; count < 2 * (order + 1) && fw_take_number(&rest, any_number, &number); count++) {
        (count <= order ? b : a)[count % (order + 1)] = number.value;
    }
    if (count < 2 * (order + 1) || !fw_is_at_end(&rest) || a[0] == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "order %zu needs %zu coefficients, with a0 not 0",
                       order, 2 * (order + 1));
    }
    return fw_effects_need_rate(effects, error) && add_recursion(effects, b, a, order, error);
}

static bool run_filter(FwEffects *effects, const char *parameters, FwError *error)
{
    if (fw_take_words(&parameters, "off")) {
        return true;
    }
    if (!fw_take_words(&parameters, "on")) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a filter starts with ON or OFF");
    }
    if (fw_take_words(&parameters, "iir")) {
        return add_iir(effects, parameters, error);
    }
    FwFilter filter;
    return fw_is_at_end(&parameters) ||
           (fw_filter_parse(parameters, effects->script->habits, &filter, error) &&
            fw_effects_add_filter(effects, &filter, error));
}

static bool run_preamp(FwEffects *effects, const char *parameters, FwError *error)
{
    FwNumber gain_db;
    const bool has_number = fw_take_number(&parameters, any_number, &gain_db);
    fw_take_words(&parameters, "db");
    if (!has_number || !fw_is_at_end(&parameters) || gain_db.value > FW_MAX_STAGE_GAIN_DB) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" is not a gain of at most %d dB",
                       FW_QUOTE(effects->line), FW_MAX_STAGE_GAIN_DB);
    }
    fw_rack_amplify(effects->rack, fw_db_to_gain(gain_db.value));
    return true;
}

static bool run_graphic_eq(FwEffects *effects, const char *parameters, FwError *error)
{
    FwCurve gain = {0};
    FwAudio taps;
    effects->rate_is_fixed = true;
    const bool added =
        fw_graphic_parse(parameters, &gain, error) &&
        (gain.count == 0 || (fw_graphic_taps(&gain, effects->rate_hz, &taps, error) &&
                             fw_rack_add_taps(effects->rack, &taps, error)));
    fw_curve_free(&gain);
    return added;
}

static bool run_convolution(FwEffects *effects, FwError *error)
{
    char path[PATH_MAX];
    FwAudio taps;
    if (!fw_effects_find_file(effects, path, error) ||
        !fw_audio_file_read(path, &taps, NULL, error)) {
        return false;
    }
    if (effects->rate_is_fixed && taps.rate_hz != effects->rate_hz) {
        fw_error_set(error, FW_ERR_UNSUPPORTED,
                     "the file is at %.0f Hz and the lines above it at %.0f Hz; give --rate %.0f",
                     taps.rate_hz, effects->rate_hz, taps.rate_hz);
        fw_audio_free(&taps);
        return false;
    }
    effects->rate_hz = taps.rate_hz;
    effects->rate_is_known = effects->rate_is_fixed = true;
    return fw_rack_add_taps(effects->rack, &taps, error);
}

static bool run_delay(FwEffects *effects, const char *parameters, FwError *error)
{
    FwNumber delay;
    const bool has_number = fw_take_number(&parameters, any_number, &delay);
    const bool in_samples = fw_take_words(&parameters, "samples");
    if (!has_number || delay.value < 0 || !(in_samples || fw_take_words(&parameters, "ms")) ||
        !fw_is_at_end(&parameters) || (in_samples && delay.may_be_thousands)) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "\"%.*s\" is not a delay such as 1.5 ms or 1200 samples",
                       FW_QUOTE(effects->line));
    }
    if (in_samples && delay.value > 0 && !fw_effects_need_rate(effects, error)) {
        return false;
    }
    const double seconds = delay.value / (in_samples ? effects->rate_hz : 1000);
    if (seconds > FW_MAX_DELAY_SECONDS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "the delay is over the limit of %d s",
                       FW_MAX_DELAY_SECONDS);
    }
    return fw_rack_delay(effects->rack, seconds, error);
}

bool fw_effects_run(FwEffects *effects, FwEqCommand command, const char *parameters, FwError *error)
{
    if (strchr(parameters, '`') || command == FW_COMMAND_EVAL) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "expressions are not supported; write the number");
    }
    switch (command) {
    case FW_COMMAND_FILTER:
        return run_filter(effects, parameters, error);
    case FW_COMMAND_PREAMP:
        return run_preamp(effects, parameters, error);
    case FW_COMMAND_GRAPHIC_EQ:
        return run_graphic_eq(effects, parameters, error);
    case FW_COMMAND_CONVOLUTION:
        return run_convolution(effects, error);
    case FW_COMMAND_DELAY:
        return run_delay(effects, parameters, error);
    case FW_COMMAND_CHANNEL:
        return fw_rack_select(effects->rack, parameters, error);
    case FW_COMMAND_COPY:
        return fw_rack_copy(effects->rack, parameters, error);
    default:
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%.*s is not supported; put # before the line",
                       (int)strcspn(effects->line->original, ":"), effects->line->original);
    }
}
