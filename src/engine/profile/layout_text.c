/* Reading the lines of a layout. Case and spaces make no difference. */
#include "engine/profile/layout_state.h"

#include "base/bounds.h"
#include "base/log.h"
#include "base/setting.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define DB_PER_ORDER 6

static const FwRange crossover_hz = {5, 100000};
static const FwRange band_hz = {1, 192000};
static const FwRange gain_db = {-60, 24};
static const FwRange band_q = {0.01, 100};
static const FwRange delay_ms = {0, 1000};

/* Each `take` function moves `*text` past what it reads, and leaves it alone if it finds nothing.
 */

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

static bool take(const char **text, const char *word)
{
    const char *start = skip_spaces(*text);
    const size_t length = strlen(word);
    if (strncasecmp(start, word, length) != 0) {
        return false;
    }
    *text = start + length;
    return true;
}

static bool take_number(const char **text, double *number)
{
    const char *start = skip_spaces(*text);
    const size_t sign = *start == '-' || *start == '+';
    const size_t length = sign + strspn(start + sign, "0123456789.");
    char digits[32];
    if (snprintf(digits, sizeof digits, "%.*s", (int)length, start) >= (int)sizeof digits ||
        !fw_number_parse(digits, number)) {
        return false;
    }
    *text = start + length;
    return true;
}

static bool expected(const char *what, const char *text, FwError *error)
{
    text = skip_spaces(text);
    if (text[0] == ',' && isdigit((unsigned char)text[1])) {
        return FW_FAIL(error, FW_ERR_FORMAT, "write numbers with a decimal point and no commas");
    }
    return *text ? FW_FAIL(error, FW_ERR_FORMAT, "expected %s at \"%.40s\"", what, text)
                 : FW_FAIL(error, FW_ERR_FORMAT, "expected %s at the end", what);
}

static bool check_range(double value, FwRange range, const char *what, FwError *error)
{
    return fw_is_within(value, range.low, range.high) ||
           FW_FAIL(error, FW_ERR_FORMAT, "%s must be from %g to %g, not %g", what, range.low,
                   range.high, value);
}

/** A number, and its unit if that is written. */
static bool read_amount(const char **text, const char *what, const char *unit, FwRange range,
                        double *amount, FwError *error)
{
    if (!take_number(text, amount) || **text == ',') {
        return expected(what, *text, error);
    }
    if (strcmp(unit, "Hz") == 0 && take(text, "k")) {
        *amount *= 1000;
    }
    take(text, unit);
    return check_range(*amount, range, what, error);
}

static bool read_term(const char **text, double sign, double *mix, FwError *error)
{
    double factor = 1;
    double input;
    if (!take_number(text, &input)) {
        return expected("an input's number", *text, error);
    }
    if (take(text, "*")) {
        factor = input;
        if (!take_number(text, &input)) {
            return expected("an input's number", *text, error);
        }
    }
    if (!fw_is_within(input, 1, FW_MAX_CHANNELS) || input != round(input)) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%g is not an input from 1 to %d; a factor comes first, as in 0.5 * 1",
                       input, FW_MAX_CHANNELS);
    }
    mix[(size_t)input - 1] += sign * factor;
    return check_range(factor, (FwRange){-16, 16}, "a factor", error);
}

static bool read_from(const char **text, FwLayoutOutput *output, FwError *error)
{
    if (take(text, "none")) {
        return true;
    }
    for (double sign = take(text, "-") ? -1 : 1; read_term(text, sign, output->mix, error);) {
        sign = take(text, "-") ? -1 : 1;
        if (sign > 0 && !take(text, "+")) {
            return true;
        }
    }
    return false;
}

/** Other programs put the slope in dB an octave where the order belongs: their LR24 is lr4. */
static bool check_order(double order, bool butterworth, FwError *error)
{
    const char *family = butterworth ? "bw" : "lr";
    const double step = butterworth ? 1 : 2;
    const double meant = order / DB_PER_ORDER;
    const bool may_be_slope =
        meant >= 1 && meant <= FW_MAX_CROSSOVER_ORDER && fmod(meant, step) == 0;
    if (fw_is_within(order, 1, FW_MAX_CROSSOVER_ORDER) && fmod(order, step) == 0) {
        if (may_be_slope) {
            fw_log_warning("%s%g is of order %g, which is %g dB an octave; %s%g is %g dB an octave",
                           family, order, order, DB_PER_ORDER * order, family, meant, order);
        }
        return true;
    }
    if (may_be_slope) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "an order of %g is impossible: the number is the order, and %s%g is %g dB "
                       "an octave",
                       order, family, meant, order);
    }
    return FW_FAIL(error, FW_ERR_FORMAT,
                   "an order of %g is impossible: lr takes 2, 4 and so on to %d, and bw 1 to %d; "
                   "lr4 is 24 dB an octave",
                   order, FW_MAX_CROSSOVER_ORDER, FW_MAX_CROSSOVER_ORDER);
}

static bool read_slope(const char **text, FwSlope *slope, FwError *error)
{
    if (take(text, "none")) {
        return true;
    }
    if (!read_amount(text, "the frequency in Hz", "Hz", crossover_hz, &slope->hz, error)) {
        return false;
    }
    const bool linear_phase = take(text, "linear-phase");
    const bool butterworth = !linear_phase && take(text, "bw");
    double order = 4;
    if (*skip_spaces(*text) || butterworth) {
        if (!(butterworth || take(text, "lr")) || !take_number(text, &order)) {
            return expected("a slope such as lr4 (24 dB an octave), bw2, linear-phase or "
                            "linear-phase lr8",
                            *text, error);
        }
    }
    if (!check_order(order, butterworth, error)) {
        return false;
    }
    slope->order = (size_t)order;
    slope->family = linear_phase  ? FW_SLOPE_LINEAR_PHASE
                    : butterworth ? FW_SLOPE_BUTTERWORTH
                                  : FW_SLOPE_LINKWITZ_RILEY;
    return true;
}

static bool check_passband(const FwLayoutOutput *output, FwError *error)
{
    return !output->high_pass.family || !output->low_pass.family ||
           output->high_pass.hz < output->low_pass.hz ||
           FW_FAIL(error, FW_ERR_FORMAT, "the highpass at %g Hz must be below the lowpass at %g Hz",
                   output->high_pass.hz, output->low_pass.hz);
}

static bool read_high_pass(const char **text, FwLayoutOutput *output, FwError *error)
{
    return read_slope(text, &output->high_pass, error) && check_passband(output, error);
}

static bool read_low_pass(const char **text, FwLayoutOutput *output, FwError *error)
{
    return read_slope(text, &output->low_pass, error) && check_passband(output, error);
}

static bool read_gain(const char **text, FwLayoutOutput *output, FwError *error)
{
    return read_amount(text, "the gain in dB", "dB", gain_db, &output->gain_db, error);
}

static bool read_polarity(const char **text, FwLayoutOutput *output, FwError *error)
{
    output->inverted = take(text, "inverted");
    return output->inverted || take(text, "normal") || expected("normal or inverted", *text, error);
}

static bool read_delay(const char **text, FwLayoutOutput *output, FwError *error)
{
    return read_amount(text, "the delay in ms", "ms", delay_ms, &output->delay_ms, error);
}

static bool choose(const char *word, size_t length, const char *const *names, int *index,
                   FwError *error)
{
    char copy[64];
    snprintf(copy, sizeof copy, "%.*s", (int)length, word);
    const FwSetting choice = {.type = FW_SETTING_CHOICE, .choices = names};
    FwError cause;
    return fw_setting_parse(&choice, index, copy, &cause) ||
           FW_FAIL(error, FW_ERR_FORMAT, "%s", cause.message);
}

static bool read_band(const char **text, FwLayoutOutput *output, FwError *error)
{
    if (output->band_count == FW_MAX_LAYOUT_BANDS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d bands", FW_MAX_LAYOUT_BANDS);
    }
    const char *word = skip_spaces(*text);
    *text = word + strcspn(word, " \t");
    int shape;
    if (!choose(word, (size_t)(*text - word), fw_band_shape_names, &shape, error)) {
        return false;
    }
    FwBand *band = &output->bands[output->band_count++];
    *band = (FwBand){.shape = (FwBandShape)shape, .q = FW_BUTTERWORTH_Q};
    return read_amount(text, "the frequency in Hz", "Hz", band_hz, &band->hz, error) &&
           (!fw_band_has_gain(band->shape) ||
            read_amount(text, "the gain in dB", "dB", gain_db, &band->gain_db, error)) &&
           (!fw_band_has_q(band->shape) || !take(text, "q") ||
            read_amount(text, "the Q", "", band_q, &band->q, error));
}

/** Gives all the rest of the line. */
static const char *take_rest(const char **text)
{
    const char *rest = skip_spaces(*text);
    *text = rest + strlen(rest);
    return rest;
}

static bool read_name(const char **text, FwLayoutOutput *output, FwError *error)
{
    return fw_label_set_name(&output->label, take_rest(text), error);
}

static bool read_kind(const char **text, FwLayoutOutput *output, FwError *error)
{
    return fw_label_set_kind(&output->label, take_rest(text), error);
}

static bool read_pair(const char **text, FwLayoutOutput *output, FwError *error)
{
    return fw_label_set_pair(&output->label, take_rest(text), error);
}

typedef bool Reader(const char **text, FwLayoutOutput *output, FwError *error);

/* Both in the order of FwLayoutKey. */
static const char *const key_names[FW_LAYOUT_KEY_COUNT + 1] = {
    "from", "highpass", "lowpass", "gain", "polarity", "delay", "band", "name", "kind", "pair",
};
static Reader *const readers[FW_LAYOUT_KEY_COUNT] = {
    read_from,  read_high_pass, read_low_pass, read_gain, read_polarity,
    read_delay, read_band,      read_name,     read_kind, read_pair,
};

bool fw_layout_set(FwLayout *layout, size_t output, const char *key, const char *value,
                   FwError *error)
{
    if (output >= FW_MAX_CHANNELS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "outputs are numbered from 1 to %d",
                       FW_MAX_CHANNELS);
    }
    int index;
    if (!choose(key, strlen(key), key_names, &index, error)) {
        return false;
    }
    FwLayoutOutput changed = layout->outputs[output];
    if (changed.given[index] && index != FW_LAYOUT_BAND) {
        return FW_FAIL(error, FW_ERR_FORMAT, "output %zu has two \"%s\" lines", output + 1,
                       key_names[index]);
    }
    if (!readers[index](&value, &changed, error) ||
        (*skip_spaces(value) && !expected("nothing more", value, error))) {
        return FW_FAIL_IN(error, "%s", key_names[index]);
    }
    changed.given[index] = true;
    layout->outputs[output] = changed;
    layout->output_count = fw_max_size(layout->output_count, output + 1);
    return true;
}
