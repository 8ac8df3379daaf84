#include "ctl/config_file.h"

#include "base/log.h"
#include "base/memory.h"
#include "engine/output/limit_keys.h"
#include "format/text/decode.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_FILE_BYTES = 1 << 20,
    MAX_LINE_BYTES = 2 * FW_TEXT_SIZE - 2,
    MAX_KEYS = 256,
    MAX_FAULTS = 20,
};

typedef struct Reader {
    const char *path;
    FwConfig *config;
    const char *section;
    int line_number;
    struct {
        const FwSetting *setting;
        int line_number;
    } seen[MAX_KEYS];
    size_t seen_count;
    FwLimitKeys limit_keys[FW_MAX_CHANNELS];
    bool limit_faults[FW_MAX_CHANNELS];
    char safeguard_section[64]; /**< Of the last line that was one. */
    int fault_count;
    FwError fault;
} Reader;

static void add_fault(Reader *reader, const FwError *error)
{
    if (reader->fault_count++ > 0) {
        fw_log_error("%s", reader->fault.message);
    }
    fw_error_set(&reader->fault, FW_ERR_FORMAT, "%s:%d: %s", reader->path, reader->line_number,
                 error->message);
}

/** Text that is pasted from a web page brings these along. */
static char *replace_no_break_spaces(char *line)
{
    for (char *at = line; (at = strstr(at, "\u00A0"));) {
        *at++ = ' ';
        memmove(at, at + 1, strlen(at));
    }
    return line;
}

static char *cut_comment(char *line)
{
    for (char *at = line; *at; at++) {
        if (strchr("#;", *at) && (at == line || isspace((unsigned char)at[-1]))) {
            *at = '\0';
            break;
        }
    }
    return line;
}

static char *trim(char *text)
{
    while (isspace((unsigned char)*text)) {
        text++;
    }
    for (char *end = strchr(text, '\0'); end > text && isspace((unsigned char)end[-1]);) {
        *--end = '\0';
    }
    return text;
}

static const FwSetting *find_key(const char *section_name, const char *key, FwError *error)
{
    const char *home = NULL;
    bool section_exists = false;
    FwConfigSection section;
    for (size_t i = 0; fw_config_section(i, &section); i++) {
        const FwSetting *setting = fw_setting_find(section.settings, key);
        const bool here = strcasecmp(section.name, section_name) == 0;
        if (setting && here) {
            return setting;
        }
        home = setting && !home ? section.name : home;
        section_exists |= here;
    }
    if (!section_exists && section_name[0]) {
        fw_error_set(error, FW_ERR_FORMAT, "there is no section [%s]", section_name);
    } else if (home) {
        fw_error_set(error, FW_ERR_FORMAT, "this key belongs under [%s]", home);
    } else {
        fw_error_set(error, FW_ERR_FORMAT, "no such key (`flatwave describe config` lists them)");
    }
    return NULL;
}

static bool note_key(Reader *reader, const FwSetting *setting, FwError *error)
{
    for (size_t i = 0; i < reader->seen_count; i++) {
        if (reader->seen[i].setting == setting) {
            return strcmp(setting->name, "allow") == 0 ||
                   FW_FAIL(error, FW_ERR_FORMAT, "already set on line %d",
                           reader->seen[i].line_number);
        }
    }
    reader->seen[reader->seen_count].setting = setting;
    reader->seen[reader->seen_count++].line_number = reader->line_number;
    return true;
}

static bool names_a_path(const FwSetting *setting, const char *value)
{
    const char *unit = setting->unit ? setting->unit : "";
    const bool always = !strcmp(unit, "FILE") || !strcmp(unit, "DIR") || !strcmp(unit, "PATH");
    return value[0] && (always || (strcmp(setting->name, "target") == 0 && strchr(value, '/')));
}

/** A relative path counts from the file's own folder, wherever the daemon was started. */
static bool set_key(Reader *reader, const FwSetting *setting, const char *value, FwError *error)
{
    const char *slash = strrchr(reader->path, '/');
    const bool relative = names_a_path(setting, value) && value[0] != '/' && slash;
    char whole[2 * PATH_MAX];
    snprintf(whole, sizeof whole, "%.*s%s", relative ? (int)(slash - reader->path) + 1 : 0,
             reader->path, value);
    return fw_config_set(reader->config, setting, whole, error);
}

static bool set_output_key(Reader *reader, size_t output, const char *key, const char *value,
                           FwError *error)
{
    FwLimitKey limit_key;
    if (fw_limit_key_find(key, &limit_key)) {
        const bool set = fw_limit_keys_set(&reader->limit_keys[output], limit_key, value,
                                           reader->line_number, error);
        reader->limit_faults[output] |= !set;
        return set;
    }
    if (strstr(key, "limit")) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: an output's limits are peak-limit and rms-limit",
                       key);
    }
    return fw_layout_set(reader->config->layout, output, key, value, error);
}

/** A key that was refused is not also said to be missing. */
static void resolve_limits(Reader *reader)
{
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        FwError error;
        if (!reader->limit_faults[n] &&
            !fw_limit_keys_resolve(&reader->limit_keys[n], &reader->config->limits[n],
                                   &reader->line_number, &error)) {
            add_fault(reader, &error);
        }
    }
}

static bool apply(Reader *reader, const char *section, const char *key, const char *value,
                  FwError *error)
{
    if (strncasecmp(section, "output", strlen("output")) == 0) {
        const FwSetting number = {.type = FW_SETTING_INTEGER, .low = 1, .high = FW_MAX_CHANNELS};
        int output;
        if (!fw_setting_parse(&number, &output, section + strlen("output"), error)) {
            return FW_FAIL_IN(error, "[%s] must be [output N]", section);
        }
        return set_output_key(reader, (size_t)output - 1, key, value, error);
    }
    const FwSetting *setting = find_key(section, key, error);
    return (setting && note_key(reader, setting, error) &&
            set_key(reader, setting, value, error)) ||
           FW_FAIL_IN(error, "%s", key);
}

static void note_safeguard(Reader *reader, const char *section, const char *key, const char *value)
{
    char *text = reader->config->safeguards;
    const size_t length = text ? strlen(text) : 0;
    const size_t room = strlen(section) + strlen(key) + strlen(value) + sizeof "[]\n = \n";
    reader->config->safeguards = text = fw_reallocate(text, length + room, 1);
    if (strcmp(section, reader->safeguard_section) == 0) {
        snprintf(text + length, room, "%s = %s\n", key, value);
    } else {
        snprintf(text + length, room, "[%s]\n%s = %s\n", section, key, value);
        snprintf(reader->safeguard_section, sizeof reader->safeguard_section, "%s", section);
    }
}

static bool take_key(Reader *reader, const char *key, const char *value, FwError *error)
{
    char plain_key[64];
    snprintf(plain_key, sizeof plain_key, "%s", key);
    for (char *at = plain_key; *at; at++) {
        *at = (char)(*at == '_' ? '-' : tolower((unsigned char)*at));
    }
    char plain_value[PATH_MAX];
    const int length = (int)strlen(value);
    const int quoted = length >= 2 && value[0] == '"' && value[length - 1] == '"';
    snprintf(plain_value, sizeof plain_value, "%.*s", length - 2 * quoted, value + quoted);

    reader->config->key_count++;
    if (!apply(reader, reader->section, plain_key, plain_value, error)) {
        return false;
    }
    if (fw_config_is_safeguard(reader->section, plain_key)) {
        note_safeguard(reader, reader->section, plain_key, value);
    }
    return true;
}

static bool take_line(Reader *reader, char *line, FwError *error)
{
    if (strlen(line) > MAX_LINE_BYTES) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the line is longer than %d bytes", MAX_LINE_BYTES);
    }
    if (!strchr(line, line[0] == '[' ? ']' : '=')) {
        return !line[0] || FW_FAIL(error, FW_ERR_FORMAT,
                                   "\"%.60s\" is neither [section] nor key = value", line);
    }
    if (line[0] == '[') {
        reader->section = strsep(&line, "]") + 1;
        return true;
    }
    const char *key = trim(strsep(&line, "=:"));
    return take_key(reader, key, trim(line), error);
}

bool fw_config_file_parse(const char *text, const char *path, FwConfig *config, FwError *error)
{
    char *copy = fw_duplicate(text, strlen(text) + 1, 1);
    Reader reader = {.path = path, .config = config, .section = ""};
    for (char *rest = copy; rest && reader.fault_count < MAX_FAULTS;) {
        char *line = trim(cut_comment(replace_no_break_spaces(strsep(&rest, "\n"))));
        reader.line_number++;
        FwError fault;
        if (!take_line(&reader, line, &fault)) {
            add_fault(&reader, &fault);
        }
    }
    free(copy);
    resolve_limits(&reader);
    return reader.fault_count == 0 ||
           FW_FAIL(error, reader.fault.status, "%s", reader.fault.message);
}

bool fw_config_file_read(const char *path, FwConfig *config, FwError *error)
{
    FwBytes bytes;
    if (!fw_file_read(path, MAX_FILE_BYTES, &bytes, error)) {
        return false;
    }
    config->text = fw_text_decode(&bytes, error);
    free(bytes.data);
    return config->text ? fw_config_file_parse(config->text, path, config, error)
                        : FW_FAIL_IN(error, "%s", path);
}

static void write_key(FILE *stream, const FwSetting *setting, const void *values)
{
    char text[FW_TEXT_SIZE];
    fprintf(stream, "\n# %s", setting->help);
    if (setting->type == FW_SETTING_CHOICE) {
        fw_setting_list_choices(setting, ", ", text);
        fprintf(stream, " (%s)", text);
    } else if (setting->low < setting->high) {
        fprintf(stream, " (%.10g to %.10g%s%s)", setting->low, setting->high,
                setting->unit ? " " : "", setting->unit ? setting->unit : "");
    }
    fw_setting_format(setting, values, text);
    fprintf(stream, "\n;%s =%s%s\n", setting->name, text[0] ? " " : "", text);
}

void fw_config_file_write_defaults(FILE *stream)
{
    fputs(
        "# flatwave's configuration. Each key is shown with its default; remove the ; to set it.\n"
        "# `flatwave serve --check` checks this file, and SIGHUP reloads it.\n",
        stream);
    const FwConfig defaults = fw_config_defaults();
    const char *last_name = "";
    FwConfigSection section;
    for (size_t i = 0; fw_config_section(i, &section); i++) {
        if (strcmp(section.name, last_name) != 0) {
            fprintf(stream, "\n\n[%s]\n", section.name);
        }
        last_name = section.name;
        for (const FwSetting *setting = section.settings; setting->name; setting++) {
            write_key(stream, setting, (const char *)&defaults + section.offset);
        }
    }
    fputs("\n\n# Routing, crossovers and your own bands, one section for each output. A subwoofer "
          "on\n"
          "# a third channel, with channels = 3 and inputs = 2:\n"
          "#\n"
          "#   [output 3]\n"
          "#   from = 0.5 * 1 + 0.5 * 2\n"
          "#   lowpass = 80 lr4\n"
          "#   band = peak 45 Hz -3 dB q 4\n"
          "#\n"
          "# Its limits, in dBFS. Volts and watts need the last three keys:\n"
          "#\n"
          "#   peak-limit = -3 dBFS\n"
          "#   rms-limit = 100 W\n"
          "#   rms-time = 5 s\n"
          "#   full-scale = 2 V\n"
          "#   amplifier-gain = 26 dB\n"
          "#   impedance = 4 ohm\n",
          stream);
}
