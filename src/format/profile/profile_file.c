#include "format/profile/profile_file.h"

#include "engine/stages/kinds.h"
#include "format/profile/profile_codec.h"
#include "format/text/json_text.h"

#include <stdlib.h>
#include <string.h>

enum {
    /** A parsed value takes far more memory than its text, so their number has its own limit. */
    MOST_VALUES = 4 << 20
};

static const char byte_order_mark[] = "\xEF\xBB\xBF";

/** The length of the mark that some editors put first. */
static size_t mark_length(const char *text, size_t size)
{
    const size_t length = strlen(byte_order_mark);
    return size >= length && memcmp(text, byte_order_mark, length) == 0 ? length : 0;
}

bool fw_profile_is_likely(const char *text, size_t size)
{
    size_t at = mark_length(text, size);
    while (at < size && text[at] && strchr(" \t\r\n", text[at])) {
        at++;
    }
    return at < size && text[at] == '{';
}

static bool check_text(const char *text, size_t size, FwError *error)
{
    if (!fw_profile_is_likely(text, size)) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "not a profile, which is JSON in UTF-8; `flatwave import` makes one from "
                       "another tool's filter");
    }
    size_t values = 0;
    for (size_t i = 0; i < size; i++) {
        values += text[i] == ',' || text[i] == '[' || text[i] == '{';
    }
    return values <= MOST_VALUES ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d values; write long filters as base64",
                   MOST_VALUES);
}

static FwProfile *parse_plain(const char *text, size_t size, FwError *error)
{
    if (!check_text(text, size, error)) {
        return NULL;
    }
    const size_t skipped = mark_length(text, size);
    json_error_t problem;
    json_t *root = json_loadb(text + skipped, size - skipped,
                              JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &problem);
    if (!root) {
        fw_error_set(error, FW_ERR_FORMAT, "line %d: not valid JSON: %s", problem.line,
                     problem.text);
        return NULL;
    }
    FwProfile *profile = fw_profile_read(root, error);
    json_decref(root);
    return profile;
}

FwProfile *fw_profile_parse(const char *text, size_t size, FwError *error)
{
    const bool is_plain = fw_profile_is_likely(text, size) && !memchr(text, '\0', size);
    char *plain = is_plain ? NULL : fw_json_text(&(FwBytes){(char *)text, size});
    FwProfile *profile = parse_plain(plain ? plain : text, plain ? strlen(plain) : size, error);
    free(plain);
    return profile;
}

FwProfile *fw_profile_load(const char *path, FwError *error)
{
    FwBytes text;
    if (!fw_file_read(path, FW_MAX_PROFILE_BYTES, &text, error)) {
        return NULL;
    }
    FwProfile *profile = fw_profile_parse(text.data, text.size, error);
    free(text.data);
    if (!profile) {
        fw_error_prefix(error, "%s", path);
    }
    return profile;
}

static bool print_json(const json_t *root, FwBytes *text, FwError *error)
{
    char *json = root ? json_dumps(root, JSON_INDENT(1)) : NULL;
    const size_t length = json ? strlen(json) : 0;
    char *ended = json ? realloc(json, length + sizeof "\n") : NULL;
    if (!ended) {
        free(json);
        return FW_FAIL_MEMORY(error);
    }
    if (length >= FW_MAX_PROFILE_BYTES) {
        free(ended);
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "the profile is larger than the limit of %d MiB",
                       FW_MAX_PROFILE_BYTES >> 20);
    }
    memcpy(ended + length, "\n", sizeof "\n");
    *text = (FwBytes){ended, length + 1};
    return true;
}

static bool check_stages(const FwProfile *profile, FwError *error)
{
    for (size_t n = 0; n < fw_profile_place_count(profile); n++) {
        const FwPlace place = fw_profile_place(profile, n);
        const FwStageSeries *series = fw_profile_series(profile, place);
        for (size_t i = 0; i < series->stage_count; i++) {
            const FwStage *stage = &series->stages[i];
            if (!fw_stage_type(stage)->check(stage, profile->rate_hz, error)) {
                return FW_FAIL_IN(error, "%s %zu: stage %zu", fw_place_names[place.kind],
                                  place.index + 1, i + 1);
            }
        }
    }
    return true;
}

bool fw_profile_print(const FwProfile *profile, FwBytes *text, FwError *error)
{
    /* Whatever is written must load again, and a rate conversion can pass the limit on taps. */
    if (!fw_profile_check(profile, error) || !check_stages(profile, error)) {
        return false;
    }
    json_t *root = fw_profile_write(profile);
    const bool printed = print_json(root, text, error);
    json_decref(root);
    return printed;
}

bool fw_profile_save(const FwProfile *profile, const char *path, FwError *error)
{
    FwBytes text;
    if (!fw_profile_print(profile, &text, error)) {
        return FW_FAIL_IN(error, "cannot write %s", path);
    }
    const bool written = fw_file_write(path, text.data, text.size, error);
    free(text.data);
    return written;
}
