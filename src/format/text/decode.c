#include "format/text/decode.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    BYTE_ORDER_MARK = 0xFEFF,
    REPLACEMENT = 0xFFFD,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_COUNT = 0x400,
    LAST_CODE = 0x10FFFF,
    DOS_END_OF_FILE = 0x1A,
    /** How much of a file is looked at to tell what it is. */
    SAMPLE_BYTES = 8192,
};

typedef struct Decoder {
    const unsigned char *next;
    const unsigned char *end;
    size_t unit_bytes; /**< 1 for UTF-8 and code pages, 2 for UTF-16, 4 for UTF-32. */
    bool big_endian;
} Decoder;

static size_t units_left(const Decoder *decoder)
{
    return (size_t)(decoder->end - decoder->next) / decoder->unit_bytes;
}

static uint32_t peek_unit(const Decoder *decoder, size_t index)
{
    const unsigned char *bytes = decoder->next + index * decoder->unit_bytes;
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->unit_bytes; i++) {
        unit = unit << 8 | bytes[decoder->big_endian ? i : decoder->unit_bytes - 1 - i];
    }
    return unit;
}

static bool is_plain(uint32_t code)
{
    return (code >= ' ' && code <= '~') || (code >= '\t' && code <= '\r');
}

static bool is_scalar(uint32_t code)
{
    return code < HIGH_SURROGATE || (code >= LOW_SURROGATE + SURROGATE_COUNT && code <= LAST_CODE);
}

/** Wide text starts with its mark, or else is mostly ASCII when read at that width. */
static bool fits(const Decoder *decoder)
{
    const size_t count = fw_min_size(units_left(decoder), SAMPLE_BYTES / decoder->unit_bytes);
    size_t plain = 0;
    for (size_t i = 0; i < count; i++) {
        plain += is_plain(peek_unit(decoder, i));
    }
    return count > 0 && (peek_unit(decoder, 0) == BYTE_ORDER_MARK || (plain > count / 2 + 1));
}

static Decoder start_decoding(const FwBytes *bytes)
{
    const unsigned char *start = (const unsigned char *)bytes->data;
    const unsigned char *end = start + bytes->size;
    const Decoder wide[] = {{start, end, 4, false},
                            {start, end, 4, true},
                            {start, end, 2, false},
                            {start, end, 2, true}};
    for (size_t i = 0; i < FW_COUNT(wide); i++) {
        if (fits(&wide[i])) {
            return wide[i];
        }
    }
    return (Decoder){start, end, 1, false};
}

static uint32_t from_windows_1252(unsigned char byte)
{
    /* It differs from Latin-1 only from 0x80 to 0x9F. */
    static const uint16_t codes[] = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    return byte >= 0x80 && byte < 0xA0 ? codes[byte - 0x80] : byte;
}

static uint32_t take_narrow(Decoder *decoder)
{
    static const uint32_t lowest_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};

    const unsigned char first = *decoder->next++;
    if (first < 0xC0 || first >= 0xF8) {
        return from_windows_1252(first);
    }
    const size_t length = first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
    uint32_t code = first & (0x7FU >> length);
    for (size_t i = 0; i + 1 < length; i++) {
        if (i >= units_left(decoder) || (decoder->next[i] & 0xC0) != 0x80) {
            return from_windows_1252(first);
        }
        code = code << 6 | (decoder->next[i] & 0x3FU);
    }
    if (code < lowest_code[length] || !is_scalar(code)) {
        return from_windows_1252(first);
    }
    decoder->next += length - 1;
    return code;
}

static uint32_t take_wide(Decoder *decoder)
{
    const uint32_t unit = peek_unit(decoder, 0);
    decoder->next += decoder->unit_bytes;
    if (unit - HIGH_SURROGATE < SURROGATE_COUNT && units_left(decoder) > 0) {
        const uint32_t low = peek_unit(decoder, 0) - LOW_SURROGATE;
        if (low < SURROGATE_COUNT) {
            decoder->next += decoder->unit_bytes;
            return 0x10000 + (unit - HIGH_SURROGATE) * SURROGATE_COUNT + low;
        }
    }
    return is_scalar(unit) ? unit : REPLACEMENT;
}

static uint32_t take_code(Decoder *decoder)
{
    return decoder->unit_bytes == 1 ? take_narrow(decoder) : take_wide(decoder);
}

static char *put_code(char *text, uint32_t code)
{
    static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};

    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *text++ = (char)(lead[more] | code >> 6 * more);
    for (int i = more - 1; i >= 0; i--) {
        *text++ = (char)(0x80 | (code >> 6 * i & 0x3F));
    }
    return text;
}

bool fw_text_recognise(const FwBytes *bytes)
{
    Decoder decoder = start_decoding(bytes);
    size_t count = 0;
    size_t plain = 0;
    size_t controls = 0;
    for (; count < SAMPLE_BYTES && units_left(&decoder) > 0; count++) {
        const uint32_t code = take_code(&decoder);
        plain += is_plain(code);
        controls += code < ' ' && !is_plain(code) && code != DOS_END_OF_FILE;
    }
    /* One in ten random bytes is a control character. A few may stray into a text. */
    return controls * 32 <= count && plain * 4 >= count;
}

char *fw_text_decode(const FwBytes *bytes, FwError *error)
{
    Decoder decoder = start_decoding(bytes);
    const size_t most_bytes_per_byte = 3;
    char *text = fw_reallocate(NULL, bytes->size + 1, most_bytes_per_byte);
    char *end = text;
    size_t line = 1;
    for (uint32_t previous = 0; units_left(&decoder) > 0;) {
        const uint32_t code = take_code(&decoder);
        const bool is_terminator = code == 0 || code == DOS_END_OF_FILE;
        if (code == 0 && units_left(&decoder) > 0) {
            fw_error_set(error, FW_ERR_FORMAT,
                         "line %zu holds a zero byte, so the file is damaged or is not text", line);
            free(text);
            return NULL;
        }
        if (code == '\r' || (code == '\n' && previous != '\r')) {
            *end++ = '\n';
            line++;
        } else if (code != '\n' && code != BYTE_ORDER_MARK && !is_terminator) {
            end = put_code(end, code);
        }
        previous = code;
    }
    *end++ = '\0';
    return fw_reallocate(text, (size_t)(end - text), 1);
}
