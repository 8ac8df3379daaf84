#include "format/text/cfg_header.h"

#include "base/bounds.h"
#include "base/numbers.h"
#include "format/text/number.h"

size_t fw_cfg_next_line(const FwText *text, size_t index)
{
    while (index < text->count && (fw_starts_remark(text->lines[index].text) ||
                                   fw_starts_with(text->lines[index].text, "```"))) {
        index++;
    }
    return index;
}

size_t fw_cfg_numbers(const FwLine *line, double *numbers, size_t most)
{
    size_t count = 0;
    for (const char *rest = line->text; !fw_is_at_end(&rest); count++) {
        const double sign = *rest == '-' ? -1 : 1; /* -0.0 is channel 0, inverted. */
        FwNumber number;
        if (count == most || !fw_take_number(&rest, (FwNumberSyntax){.commas = true}, &number)) {
            return 0;
        }
        numbers[count] = copysign(number.value, sign);
    }
    return count;
}

static bool take_whole(const char **cursor, double least, double most, double *value)
{
    FwNumber number;
    const bool is_number = fw_take_number(cursor, (FwNumberSyntax){0}, &number);
    *value = is_number ? number.value : 0;
    return fw_is_within(*value, least, most) && *value == round(*value) &&
           fw_is_one_of(**cursor, " \t");
}

bool fw_cfg_header(const FwText *text, FwCfgHeader *header)
{
    size_t index = fw_cfg_next_line(text, 0);
    const char *rest = index < text->count ? text->lines[index].text : "";
    double rate_hz;
    double inputs;
    double outputs;
    if (!take_whole(&rest, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ, &rate_hz) ||
        !take_whole(&rest, 1, FW_MAX_CHANNELS, &inputs) ||
        !take_whole(&rest, 1, FW_MAX_CHANNELS, &outputs)) {
        return false;
    }
    rest = fw_skip(fw_skip_blanks(rest), "0123456789abcdefx");
    *header = (FwCfgHeader){rate_hz, (size_t)inputs, (size_t)outputs, 0};
    for (; fw_is_at_end(&rest) && header->delay_lines <= 2; header->delay_lines++) {
        double delays_ms[FW_MAX_CHANNELS];
        index = fw_cfg_next_line(text, index + 1);
        if (index == text->count ||
            fw_cfg_numbers(&text->lines[index], delays_ms, FW_COUNT(delays_ms)) == 0) {
            return true;
        }
    }
    return false;
}
