#include "format/profile/profile_codec.h"

#include "format/profile/json_fields.h"
#include "format/profile/stage_codec.h"

#include <string.h>

static const char format_name[] = "flatwave-profile";

typedef struct Reading {
    FwProfile *profile;
    size_t version;
} Reading;

static bool check_identity(const json_t *root, size_t *version, FwError *error)
{
    const char *format = json_string_value(json_object_get(root, "format"));
    if (!format || strcmp(format, format_name) != 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "not a profile: \"format\" is not \"%s\"",
                       format_name);
    }
    if (!fw_json_count(root, "version", version, error)) {
        return false;
    }
    if (*version > FW_PROFILE_VERSION) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "profile version %zu is newer than %d, the latest that this flatwave reads; "
                       "update flatwave",
                       *version, FW_PROFILE_VERSION);
    }
    return *version > 0 || FW_FAIL(error, FW_ERR_FORMAT, "there is no profile version 0");
}

/** Version 2 lets an empty list of stages, and a mix of zeros, be left out. */
static bool is_left_out(const Reading *reading, const json_t *object, const char *key)
{
    return reading->version > 1 && !json_object_get(object, key);
}

static bool read_stages(const Reading *reading, const json_t *object, FwPlace place, FwError *error)
{
    if (is_left_out(reading, object, "stages")) {
        return true;
    }
    const json_t *stages = fw_json_array(object, "stages", FW_MAX_STAGES, error);
    for (size_t i = 0; i < json_array_size(stages); i++) {
        if (!fw_stage_read(json_array_get(stages, i), reading->profile, place, error)) {
            return FW_FAIL_IN(error, "stage %zu", i + 1);
        }
    }
    return stages != NULL;
}

static bool read_input(const Reading *reading, const json_t *object, size_t index, FwError *error)
{
    static const char *const keys[] = {"stages", NULL};
    (void)reading;
    (void)index;
    return fw_json_only(object, keys, error);
}

static bool read_path(const Reading *reading, const json_t *object, size_t index, FwError *error)
{
    static const char *const keys[] = {"from", "to", "stages", NULL};
    (void)index;
    size_t from;
    size_t to;
    return fw_json_only(object, keys, error) && fw_json_count(object, "from", &from, error) &&
           fw_json_count(object, "to", &to, error) &&
           fw_profile_open_path(reading->profile, from - 1, to - 1, error);
}

static bool read_output(const Reading *reading, const json_t *object, size_t index, FwError *error)
{
    static const char *const keys[] = {"mix", "stages", NULL};
    const FwProfile *profile = reading->profile;
    return fw_json_only(object, keys, error) &&
           (is_left_out(reading, object, "mix") ||
            fw_json_numbers(json_object_get(object, "mix"), profile->outputs[index].mix,
                            profile->input_count, error) ||
            FW_FAIL_IN(error, "\"mix\""));
}

/** Reads all of an input, a path or an output but its stages. */
typedef bool PlaceReader(const Reading *reading, const json_t *object, size_t index,
                         FwError *error);

static bool read_places(const Reading *reading, const json_t *list, FwPlaceKind kind,
                        PlaceReader *read, FwError *error)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *object = json_array_get(list, i);
        if (!read(reading, object, i, error) ||
            !read_stages(reading, object, (FwPlace){kind, i}, error)) {
            return FW_FAIL_IN(error, "%s %zu", fw_place_names[kind], i + 1);
        }
    }
    return true;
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

static bool check_keys(const json_t *root, size_t version, FwError *error)
{
    static const char *const keys[] = {"format",  "version", "rate_hz",      "inputs", "notes",
                                       "outputs", "paths",   "crossover_hz", NULL};
    if (version == 1 && (json_object_get(root, "paths") || json_object_get(root, "crossover_hz") ||
                         json_is_array(json_object_get(root, "inputs")))) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "\"paths\", \"crossover_hz\" and a list of \"inputs\" need \"version\": 2");
    }
    return fw_json_only(root, keys, error) &&
           (!json_object_get(root, "paths") || fw_json_array(root, "paths", FW_MAX_PATHS, error));
}

static bool read_body(const Reading *reading, const json_t *root, FwError *error)
{
    FwProfile *profile = reading->profile;
    fw_profile_clear_mixes(profile);
    return fw_json_optional_number(root, "crossover_hz", &profile->crossover_hz, error) &&
           read_places(reading, json_object_get(root, "inputs"), FW_ON_INPUT, read_input, error) &&
           read_places(reading, json_object_get(root, "paths"), FW_ON_PATH, read_path, error) &&
           read_places(reading, json_object_get(root, "outputs"), FW_ON_OUTPUT, read_output,
                       error) &&
           fw_profile_check(profile, error) &&
           read_notes(json_object_get(root, "notes"), profile, error);
}

FwProfile *fw_profile_read(const json_t *root, FwError *error)
{
    Reading reading = {0};
    double rate_hz;
    const json_t *inputs = json_object_get(root, "inputs");
    size_t input_count = json_array_size(inputs);
    if (!check_identity(root, &reading.version, error) ||
        !check_keys(root, reading.version, error) ||
        !fw_json_number(root, "rate_hz", &rate_hz, error) ||
        (!json_is_array(inputs) && !fw_json_count(root, "inputs", &input_count, error))) {
        return NULL;
    }
    const json_t *outputs = fw_json_array(root, "outputs", FW_MAX_CHANNELS, error);
    reading.profile =
        outputs ? fw_profile_new(rate_hz, input_count, json_array_size(outputs), error) : NULL;
    return fw_profile_keep_if(reading.profile && read_body(&reading, root, error), reading.profile);
}

static json_t *write_stages(const FwStageSeries *series)
{
    json_t *stages = json_array();
    for (size_t i = 0; i < series->stage_count; i++) {
        stages = fw_json_append(stages, fw_stage_write(&series->stages[i]));
    }
    return stages;
}

/** Their number, unless one has stages. */
static json_t *write_inputs(const FwProfile *profile)
{
    size_t stage_count = 0;
    for (size_t input = 0; input < profile->input_count; input++) {
        stage_count += profile->inputs[input].stage_count;
    }
    if (stage_count == 0) {
        return json_integer((json_int_t)profile->input_count);
    }
    json_t *inputs = json_array();
    for (size_t input = 0; input < profile->input_count; input++) {
        inputs = fw_json_append(inputs,
                                json_pack("{so}", "stages", write_stages(&profile->inputs[input])));
    }
    return inputs;
}

static json_t *write_paths(const FwProfile *profile)
{
    json_t *paths = json_array();
    for (size_t i = 0; i < profile->path_count; i++) {
        const FwPath *path = &profile->paths[i];
        paths = fw_json_append(paths, json_pack("{sisiso}", "from", (int)path->input + 1, "to",
                                                (int)path->output + 1, "stages",
                                                write_stages(&path->series)));
    }
    return paths;
}

static json_t *write_outputs(const FwProfile *profile)
{
    json_t *outputs = json_array();
    for (size_t n = 0; n < profile->output_count; n++) {
        const FwOutput *output = &profile->outputs[n];
        json_t *mix = json_array();
        for (size_t input = 0; input < profile->input_count; input++) {
            mix = fw_json_append(mix, json_real(output->mix[input]));
        }
        outputs = fw_json_append(
            outputs, json_pack("{soso}", "mix", mix, "stages", write_stages(&output->series)));
    }
    return outputs;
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

json_t *fw_profile_write(const FwProfile *profile)
{
    const bool matrix = fw_profile_is_matrix(profile);
    json_t *root = json_pack("{sssisi}", "format", format_name, "version", matrix ? 2 : 1,
                             "rate_hz", (int)profile->rate_hz);
    if ((matrix && profile->crossover_hz > 0 &&
         json_object_set_new(root, "crossover_hz", json_real(profile->crossover_hz)) != 0) ||
        json_object_set_new(root, "inputs", write_inputs(profile)) != 0 ||
        json_object_set_new(root, "notes", write_notes(profile)) != 0 ||
        (profile->path_count > 0 &&
         json_object_set_new(root, "paths", write_paths(profile)) != 0) ||
        json_object_set_new(root, "outputs", write_outputs(profile)) != 0) {
        json_decref(root);
        return NULL;
    }
    return root;
}
