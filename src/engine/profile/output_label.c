#include "engine/profile/output_label.h"

#include "base/setting.h"
#include "base/utf8.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    KEY_SIZE = 48
};

const char *const fw_output_kind_names[] = {"unused", "main", "way", "subwoofer", NULL};

bool fw_label_set_name(FwOutputLabel *label, const char *text, FwError *error)
{
    if (!*text || strlen(text) >= sizeof label->name) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a name has from 1 to %zu bytes",
                       sizeof label->name - 1);
    }
    snprintf(label->name, sizeof label->name, "%s", text);
    fw_utf8_make_printable(label->name);
    return true;
}

bool fw_label_set_kind(FwOutputLabel *label, const char *text, FwError *error)
{
    for (FwOutputKind kind = FW_OUTPUT_MAIN; fw_output_kind_names[kind]; kind++) {
        if (strcasecmp(text, fw_output_kind_names[kind]) == 0) {
            label->kind = kind;
            return true;
        }
    }
    return FW_FAIL(error, FW_ERR_FORMAT, "\"%.40s\" is not main, way or subwoofer", text);
}

bool fw_label_set_pair(FwOutputLabel *label, const char *text, FwError *error)
{
    static const FwSetting number = {.type = FW_SETTING_INTEGER, .low = 1, .high = FW_MAX_CHANNELS};
    if (strcasecmp(text, "none") == 0) {
        label->pair = FW_PAIR_NONE;
        return true;
    }
    return fw_setting_parse(&number, &label->pair, text, NULL) ||
           FW_FAIL(error, FW_ERR_FORMAT, "\"%.40s\" is neither an output's number nor none", text);
}

static const char *make_key(char key[KEY_SIZE], size_t output, const char *name)
{
    snprintf(key, KEY_SIZE, "output %zu %s", output + 1, name);
    return key;
}

static bool put(FwProfile *profile, size_t output, const char *name, const char *value,
                FwError *error)
{
    char key[KEY_SIZE];
    return fw_profile_set_note(profile, make_key(key, output, name), value, error);
}

bool fw_profile_put_label(FwProfile *profile, size_t output, const FwOutputLabel *label,
                          FwError *error)
{
    char pair[KEY_SIZE] = "none";
    if (label->pair > 0) {
        snprintf(pair, sizeof pair, "%d", label->pair);
    }
    return (!label->name[0] || put(profile, output, "name", label->name, error)) &&
           (!label->kind ||
            put(profile, output, "kind", fw_output_kind_names[label->kind], error)) &&
           (!label->pair || put(profile, output, "pair", pair, error));
}

static const char *get(const FwProfile *profile, size_t output, const char *name)
{
    char key[KEY_SIZE];
    const char *value = fw_profile_note(profile, make_key(key, output, name));
    return value ? value : "";
}

FwOutputLabel fw_profile_label(const FwProfile *profile, size_t output)
{
    FwOutputLabel label = {0};
    fw_label_set_name(&label, get(profile, output, "name"), NULL);
    fw_label_set_kind(&label, get(profile, output, "kind"), NULL);
    fw_label_set_pair(&label, get(profile, output, "pair"), NULL);
    return label;
}
