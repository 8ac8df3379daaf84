#include "format/profile/profile_file.h"

#include "engine/stages/kinds.h"
#include "format/profile/json_fields.h"
#include "format/profile/stage_codec.h"

#include <stdlib.h>
#include <string.h>

enum {
    /** A parsed value takes far more memory than its text, so their number has its own limit. */
    MOST_VALUES = 4 << 20
};

static const char format_name[] = "flatwave-profile";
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

static bool check_identity(const json_t *root, FwError *error)
{
    const char *format = json_string_value(json_object_get(root, "format"));
    if (!format || strcmp(format, format_name) != 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "not a profile: \"format\" is not \"%s\"",
                       format_name);
    }
    size_t version;
    if (!fw_json_count(root, "version", &version, error)) {
        return false;
    }
    if (version > FW_PROFILE_VERSION) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "profile version %zu is newer than %d, the latest that this flatwave reads; "
                       "update flatwave",
                       version, FW_PROFILE_VERSION);
    }
    return version > 0 || FW_FAIL(error, FW_ERR_FORMAT, "there is no profile version 0");
}

static bool read_output(const json_t *object, FwProfile *profile, size_t output, FwError *error)
{
    static const char *const keys[] = {"mix", "stages", NULL};
    if (!fw_json_only(object, keys, error)) {
        return false;
    }
    if (!fw_json_numbers(json_object_get(object, "mix"), profile->outputs[output].mix,
                         profile->input_count, error)) {
        return FW_FAIL_IN(error, "\"mix\"");
    }
    const json_t *stages = fw_json_array(object, "stages", FW_MAX_STAGES, error);
    for (size_t i = 0; i < json_array_size(stages); i++) {
        if (!fw_stage_read(json_array_get(stages, i), profile, output, error)) {
            return FW_FAIL_IN(error, "stage %zu", i + 1);
        }
    }
    return stages != NULL;
}

static bool read_outputs(const json_t *outputs, FwProfile *profile, FwError *error)
{
    for (size_t n = 0; n < profile->output_count; n++) {
        if (!read_output(json_array_get(outputs, n), profile, n, error)) {
            return FW_FAIL_IN(error, "output %zu", n + 1);
        }
    }
    return fw_profile_check(profile, error);
}

static bool read_notes(json_t *notes, FwProfile *profile, FwError *error)
{
    if (notes && !json_is_object(notes)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"notes\" must be an object, in { and }");
    }
    for (void *at = json_object_iter(notes); at; at = json_object_iter_next(notes, at)) {
        const char *key = json_object_iter_key(at);
        const char *value = json_string_value(json_object_iter_value(at));
        if (!value) {
            return FW_FAIL(error, FW_ERR_FORMAT, "the note \"%.60s\" must be text in quotes", key);
        }
        if (!fw_profile_set_note(profile, key, value, error)) {
            return false;
        }
    }
    return true;
}

static FwProfile *read_profile(const json_t *root, FwError *error)
{
    static const char *const keys[] = {"format", "version", "rate_hz", "inputs",
                                       "notes",  "outputs", NULL};
    double rate_hz;
    size_t input_count;
    if (!check_identity(root, error) || !fw_json_only(root, keys, error) ||
        !fw_json_number(root, "rate_hz", &rate_hz, error) ||
        !fw_json_count(root, "inputs", &input_count, error)) {
        return NULL;
    }
    const json_t *outputs = fw_json_array(root, "outputs", FW_MAX_CHANNELS, error);
    FwProfile *profile =
        outputs ? fw_profile_new(rate_hz, input_count, json_array_size(outputs), error) : NULL;
    return fw_profile_keep_if(profile && read_outputs(outputs, profile, error) &&
                                  read_notes(json_object_get(root, "notes"), profile, error),
                              profile);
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

FwProfile *fw_profile_parse(const char *text, size_t size, FwError *error)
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
    FwProfile *profile = read_profile(root, error);
    json_decref(root);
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

static json_t *write_output(const FwOutput *output, size_t input_count)
{
    json_t *mix = json_array();
    for (size_t input = 0; input < input_count; input++) {
        mix = fw_json_append(mix, json_real(output->mix[input]));
    }
    json_t *stages = json_array();
    for (size_t i = 0; i < output->stage_count; i++) {
        stages = fw_json_append(stages, fw_stage_write(&output->stages[i]));
    }
    return json_pack("{soso}", "mix", mix, "stages", stages);
}

static json_t *write_notes(const FwProfile *profile)
{
    json_t *notes = json_object();
    for (size_t i = 0; i < profile->note_count; i++) {
        const FwNote *note = &profile->notes[i];
        if (json_object_set_new(notes, note->key, json_string(note->value)) != 0) {
            json_decref(notes);
            return NULL;
        }
    }
    return notes;
}

static json_t *write_profile(const FwProfile *profile)
{
    json_t *outputs = json_array();
    for (size_t n = 0; n < profile->output_count; n++) {
        outputs = fw_json_append(outputs, write_output(&profile->outputs[n], profile->input_count));
    }
    return json_pack("{sssisisisoso}", "format", format_name, "version", FW_PROFILE_VERSION,
                     "rate_hz", (int)profile->rate_hz, "inputs", (int)profile->input_count, "notes",
                     write_notes(profile), "outputs", outputs);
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
    for (size_t n = 0; n < profile->output_count; n++) {
        for (size_t i = 0; i < profile->outputs[n].stage_count; i++) {
            const FwStage *stage = &profile->outputs[n].stages[i];
            if (!fw_stage_type(stage)->check(stage, profile->rate_hz, error)) {
                return FW_FAIL_IN(error, "output %zu: stage %zu", n + 1, i + 1);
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
    json_t *root = write_profile(profile);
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
