#include "ctl/state/settings.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/api/values.h"
#include "ctl/state/folder.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FORMAT_NAME "flatwave-settings"

enum {
    FILE_COUNT = 2,
    MAX_FILE_BYTES = 1 << 20,
};

static const double lost_volume_db = -60;

static const char *const file_names[FILE_COUNT] = {"settings.json", "settings.copy.json"};

struct FwSettingsStore {
    const FwParameters *parameters;
    FwFilePath paths[FILE_COUNT];
    bool untouchable[FILE_COUNT]; /**< Unread, and not set aside either. */
    json_t *object;               /**< Also those of channels that this daemon does not have. */
    bool written;                 /**< The files hold `object`. */
};

typedef enum Finding {
    FOUND_NOTHING,
    FOUND_GOOD,
    FOUND_DAMAGED,
    FOUND_UNREADABLE,
    FOUND_NEWER,
} Finding;

/** A good file's values are the caller's to release. */
static Finding read_file(const char *path, json_t **object, FwError *error)
{
    if (access(path, F_OK) != 0 && errno == ENOENT) {
        return FOUND_NOTHING;
    }
    FwBytes bytes;
    if (!fw_file_read(path, MAX_FILE_BYTES, &bytes, error)) {
        return error->status == FW_ERR_SYSTEM || error->status == FW_ERR_MEMORY ? FOUND_UNREADABLE
                                                                                : FOUND_DAMAGED;
    }
    json_error_t fault;
    json_auto_t *root = json_loadb(bytes.data, bytes.size, 0, &fault);
    free(bytes.data);
    const char *format = "";
    int version = 0;
    if (!root || json_unpack_ex(root, &fault, 0, "{s:s, s:i}", "format", &format, "version",
                                &version) != 0) {
        fw_error_set(error, FW_ERR_FORMAT, "%s", fault.text);
        return FOUND_DAMAGED;
    }
    if (strcmp(format, FORMAT_NAME) == 0 && version > FW_SETTINGS_VERSION) {
        fw_error_set(error, FW_ERR_UNSUPPORTED,
                     "%s is version %d, from a newer flatwave, and this one reads up to %d; "
                     "upgrade, or use another --state",
                     path, version, FW_SETTINGS_VERSION);
        return FOUND_NEWER;
    }
    if (!json_is_object(json_object_get(root, "values"))) {
        fw_error_set(error, FW_ERR_FORMAT, "it has no values");
        return FOUND_DAMAGED;
    }
    *object = json_incref(json_object_get(root, "values"));
    return FOUND_GOOD;
}

static bool take_value(const FwParameter *parameter, const json_t *object, FwValues *values,
                       FwError *error)
{
    const char *text = json_string_value(json_object_get(object, parameter->address));
    return text ? fw_parameter_parse(parameter, values, text, error)
                : FW_FAIL(error, FW_ERR_FORMAT, "there is no text for it");
}

/** A value that is lost must make nothing louder than it may have been. */
static void make_quiet(const FwParameter *parameter, FwValues *values)
{
    if (strcmp(parameter->address, "/volume") == 0) {
        values->controls.volume_db = lost_volume_db;
    } else if (strcmp(parameter->setting->name, "mute") == 0) {
        fw_parameter_parse(parameter, values, "on", NULL);
    }
}

/** A bad value is looked for in `spare`, which may be NULL, and else dropped. False if any was. */
static bool take_values(const FwSettingsStore *store, const json_t *spare, FwValues *values)
{
    bool whole = true;
    for (size_t i = 0; i < store->parameters->count; i++) {
        const FwParameter *parameter = &store->parameters->items[i];
        const bool wanted = json_object_get(store->object, parameter->address) ||
                            strcmp(parameter->address, "/volume") == 0;
        FwError error;
        if (!parameter->stored || !wanted || take_value(parameter, store->object, values, &error)) {
            continue;
        }
        whole = false;
        if (!take_value(parameter, spare, values, NULL)) {
            make_quiet(parameter, values);
        }
        char text[FW_TEXT_SIZE];
        fw_parameter_format(parameter, values, text);
        fw_log_warning("the stored %s is dropped, and is now %s: %s", parameter->address, text,
                       error.message);
    }
    return whole;
}

static void set_aside(FwSettingsStore *store, size_t index)
{
    store->untouchable[index] = !fw_state_set_aside(store->paths[index].text, NULL);
}

/** Fills in the values of the good files. False if one is of a newer version. */
static bool read_files(FwSettingsStore *store, json_t **objects, bool *repair, FwError *error)
{
    for (size_t i = 0; i < FILE_COUNT; i++) {
        const char *path = store->paths[i].text;
        const Finding finding = read_file(path, &objects[i], error);
        if (finding == FOUND_NEWER) {
            return false;
        }
        if (finding == FOUND_DAMAGED) {
            fw_log_error("%s is damaged: %s", path, error->message);
            set_aside(store, i);
        } else if (finding == FOUND_UNREADABLE) {
            fw_log_error("%s", error->message);
            store->untouchable[i] = true;
        }
        *repair |= finding == FOUND_DAMAGED || finding == FOUND_UNREADABLE;
    }
    return true;
}

FwSettingsStore *fw_settings_open(const char *state, const FwParameters *parameters,
                                  FwValues *values, bool *repair, FwError *error)
{
    FwSettingsStore *store = FW_NEW(FwSettingsStore, 1);
    store->parameters = parameters;
    for (size_t i = 0; i < FILE_COUNT; i++) {
        store->paths[i] = fw_file_path("%s/%s", state, file_names[i]);
    }
    *repair = false;
    json_t *objects[FILE_COUNT] = {NULL};
    if (!read_files(store, objects, repair, error)) {
        json_decref(objects[0]);
        fw_settings_close(store);
        return NULL;
    }
    const size_t first = objects[0] ? 0 : 1;
    json_auto_t *spare = first == 0 ? objects[1] : NULL;
    store->object = objects[first] ? objects[first] : json_object();
    if (objects[first] && !take_values(store, spare, values)) {
        set_aside(store, first);
        *repair = true;
    } else if (!objects[first] && *repair) {
        fw_log_error("the stored volume is lost, so flatwave starts muted and low");
        values->controls.mute = true;
        values->controls.volume_db = lost_volume_db;
    }
    return store;
}

void fw_settings_close(FwSettingsStore *store)
{
    if (store) {
        json_decref(store->object);
        free(store);
    }
}

static json_t *gather(const FwSettingsStore *store, const FwValues *values,
                      const FwValues *defaults)
{
    json_t *object = json_copy(store->object);
    for (size_t i = 0; i < store->parameters->count; i++) {
        const FwParameter *parameter = &store->parameters->items[i];
        if (parameter->stored && (fw_parameter_differs(parameter, values, defaults) ||
                                  strcmp(parameter->address, "/volume") == 0)) {
            char text[FW_TEXT_SIZE];
            fw_parameter_format(parameter, values, text);
            json_object_set_new(object, parameter->address, json_string(text));
        } else {
            json_object_del(object, parameter->address);
        }
    }
    return object;
}

static bool write_file(const FwSettingsStore *store, size_t index, FwError *error)
{
    if (store->untouchable[index]) {
        return FW_FAIL(error, FW_ERR_SYSTEM,
                       "%s could not be read, nor set aside; mend it, or move it away",
                       store->paths[index].text);
    }
    FwDraft draft;
    if (!fw_draft_open(&draft, store->paths[index].text, error)) {
        return false;
    }
    json_auto_t *root = json_pack("{s:s, s:i, s:O}", "format", FORMAT_NAME, "version",
                                  FW_SETTINGS_VERSION, "values", store->object);
    json_dumpf(root, draft.stream, JSON_INDENT(2));
    fputc('\n', draft.stream);
    return fw_draft_commit(&draft, error);
}

bool fw_settings_save(FwSettingsStore *store, const FwValues *values, const FwValues *defaults,
                      FwError *error)
{
    json_t *object = gather(store, values, defaults);
    const bool unchanged = store->written && json_equal(object, store->object);
    json_decref(store->object);
    store->object = object;
    if (!unchanged) {
        const bool first_written = write_file(store, 0, error);
        store->written = write_file(store, 1, first_written ? error : NULL) && first_written;
    }
    return store->written;
}
