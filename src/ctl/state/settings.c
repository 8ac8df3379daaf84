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

static const char *const file_names[] = {"settings.json", "settings.copy.json"};

struct FwSettingsStore {
    const FwParameters *parameters;
    FwFilePath paths[FW_COUNT(file_names)];
    bool untouchable[FW_COUNT(file_names)]; /**< Damaged, and could not be set aside. */
    json_t *object; /**< Also those of channels that this daemon does not have. */
    bool written;   /**< The files hold `values`. */
};

typedef enum Finding {
    FOUND_NOTHING,
    FOUND_GOOD,
    FOUND_DAMAGED,
    FOUND_NEWER,
} Finding;

static bool take_values(const FwParameters *parameters, json_t *object, FwValues *values,
                        FwError *error)
{
    const char *address;
    json_t *value;
    json_object_foreach(object, address, value)
    {
        const FwParameter *parameter = fw_parameters_find(parameters, address);
        if (!json_is_string(value)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "%s is not text", address);
        }
        if (parameter && parameter->stored &&
            !fw_parameter_parse(parameter, values, json_string_value(value), error)) {
            return FW_FAIL_IN(error, "%s", address);
        }
    }
    return json_object_get(object, "/volume") || FW_FAIL(error, FW_ERR_FORMAT, "no /volume");
}

/** The first good file gives the store and the values their values. */
static Finding read_file(FwSettingsStore *store, const char *path, FwValues *values, FwError *error)
{
    if (access(path, F_OK) != 0 && errno == ENOENT) {
        return FOUND_NOTHING;
    }
    json_error_t fault;
    json_auto_t *root = json_load_file(path, 0, &fault);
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
    json_t *object = json_object_get(root, "values");
    FwValues filled = *values;
    if (!take_values(store->parameters, object, &filled, error)) {
        return FOUND_DAMAGED;
    }
    if (!store->object) {
        store->object = json_incref(object);
        *values = filled;
    }
    return FOUND_GOOD;
}

FwSettingsStore *fw_settings_open(const char *state, const FwParameters *parameters,
                                  FwValues *values, bool *repair, FwError *error)
{
    FwSettingsStore *store = FW_NEW(FwSettingsStore, 1);
    store->parameters = parameters;
    *repair = false;
    for (size_t i = 0; i < FW_COUNT(file_names); i++) {
        store->paths[i] = fw_file_path("%s/%s", state, file_names[i]);
        const char *path = store->paths[i].text;
        const Finding finding = read_file(store, path, values, error);
        if (finding == FOUND_NEWER) {
            fw_settings_close(store);
            return NULL;
        }
        if (finding == FOUND_DAMAGED) {
            fw_log_error("%s is damaged: %s", path, error->message);
            store->untouchable[i] = !fw_state_set_aside(path, error);
            *repair = true;
        }
    }
    if (!store->object && *repair) {
        fw_log_error("the stored volume is lost, so flatwave starts muted");
        values->controls.mute = true;
    }
    if (!store->object) {
        store->object = json_object();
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
        return FW_FAIL(error, FW_ERR_SYSTEM, "%s is damaged and cannot be set aside; move it away",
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
    store->written = unchanged || (write_file(store, 0, error) && write_file(store, 1, error));
    return store->written;
}
