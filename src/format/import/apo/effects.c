#include "format/import/apo/effects.h"

#include "base/memory.h"
#include "format/import/apo/graphic.h"
#include "format/import/filter_file.h"
#include "format/import/flow/difference_equation.h"
#include "format/text/header_facts.h"

#include <stdlib.h>

enum {
    HIGHEST_IIR_ORDER = 4096
};

static const FwNumberSyntax any_number = {.commas = true};

static void fix_rate(FwEffects *effects, double rate_hz)
{
    effects->rate_hz = rate_hz;
    effects->rate_is_known = effects->rate_is_fixed = true;
    fw_flow_set_rate(effects->channels.bus.graph, rate_hz);
}

static bool pass_over(FwEffects *effects, const char *reason)
{
    fw_text_warn(effects->script->text, effects->line,
                 "this line is passed over, as Equalizer APO does: %s", reason);
    effects->passed_over++;
    return true;
}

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
    fix_rate(effects, effects->rate_hz);
    return true;
}

bool fw_effects_read_file(const FwEffects *effects, FwNamedFile *file, FwError *error)
{
    const char *colon = strchr(effects->line->original, ':');
    const char *beside = effects->script->is_on_disk && colon ? effects->script->text->name : NULL;
    return fw_named_file_read(&effects->import->files, beside, colon ? colon + 1 : "", file, error);
}

bool fw_effects_add_filter(FwEffects *effects, const FwFilter *filter, FwError *error)
{
    FwFilterBands result;
    if (!fw_filter_bands(filter, effects->script->is_for_device, effects->rate_hz, &result,
                         error)) {
        return false;
    }
    if (result.lacks_width) {
        return pass_over(effects, "a peak or an all-pass needs a Q above 0");
    }
    if (result.ignores_gain) {
        fw_text_warn(effects->script->text, effects->line,
                     "the gain has no effect on this type of filter, here as in Equalizer APO");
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
        if (!fw_bus_filter(&effects->channels.bus, fw_stage_bands(band, 1), error)) {
            return false;
        }
    }
    return true;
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
    double *b = FW_TAKE(&scratch, double, order + 1);
    double *a = FW_TAKE(&scratch, double, order + 1);
    size_t count = 0;
    for (; count < 2 * (order + 1) && fw_take_number(&rest, any_number, &number); count++) {
        (count <= order ? b : a)[count % (order + 1)] = number.value;
    }
    if (count < 2 * (order + 1) || !fw_is_at_end(&rest) || a[0] == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "order %zu needs %zu coefficients, with a0 not 0",
                       order, 2 * (order + 1));
    }
    const FwDifferenceEquation equation = {b, order + 1, a, order + 1};
    return fw_effects_need_rate(effects, error) &&
           fw_bus_recurse(&effects->channels.bus, equation, error);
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
    const FwStage gain = fw_stage_gain(fw_db_to_gain(gain_db.value));
    return fw_bus_filter(&effects->channels.bus, gain, error);
}

static bool run_graphic_eq(FwEffects *effects, const char *parameters, FwError *error)
{
    FwCurve gain = {0};
    FwAudio taps = {0};
    effects->rate_is_fixed = true;
    const bool added =
        fw_graphic_parse(parameters, &gain, error) &&
        (gain.count == 0 || (fw_graphic_taps(&gain, effects->rate_hz, &taps, error) &&
                             fw_apo_convolve(&effects->channels, &taps, error)));
    fw_audio_free(&taps);
    fw_curve_free(&gain);
    return added;
}

static bool convolve(FwEffects *effects, const FwAudio *taps, double rate_hz, FwError *error)
{
    if (effects->rate_is_fixed && rate_hz != effects->rate_hz) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "the file is at %.0f Hz and the lines above it at %.0f Hz; give --rate %.0f",
                       rate_hz, effects->rate_hz, rate_hz);
    }
    fix_rate(effects, rate_hz);
    return fw_apo_convolve(&effects->channels, taps, error);
}

/** Equalizer APO cannot open raw samples, and plays on without them. With a rate, they count. */
static bool convolve_raw(FwEffects *effects, const FwNamedFile *file, const FwAudio *taps,
                         FwError *error)
{
    double rate_hz = 0;
    if (!fw_source_choose_rate(file->path, effects->import->options->rate_hz, &rate_hz, NULL)) {
        return pass_over(effects, "it cannot open raw samples; to have them here, give --rate");
    }
    fw_text_warn(effects->script->text, effects->line,
                 "the raw samples are taken, though Equalizer APO would play without them");
    return convolve(effects, taps, rate_hz, error);
}

static bool run_convolution(FwEffects *effects, FwError *error)
{
    FwNamedFile file;
    FwAudio taps = {0};
    const bool ran = fw_effects_read_file(effects, &file, error) &&
                     fw_filter_file_recognise(&file, &taps, error) &&
                     (taps.rate_hz > 0 ? convolve(effects, &taps, taps.rate_hz, error)
                                       : convolve_raw(effects, &file, &taps, error));
    fw_audio_free(&taps);
    free(file.bytes.data);
    return ran;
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
    return fw_bus_filter(&effects->channels.bus, fw_stage_delay(seconds), error);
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
        return fw_apo_select(&effects->channels, parameters, error);
    case FW_COMMAND_COPY:
        return fw_apo_copy(&effects->channels, parameters, error);
    default:
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%.*s is not supported; put # before the line",
                       (int)strcspn(effects->line->original, ":"), effects->line->original);
    }
}
