#include "format/import/apo/apo.h"

#include "base/log.h"
#include "base/memory.h"
#include "format/import/apo/sections.h"

#include <stdlib.h>

enum {
    MOST_INCLUDE_DEPTH = 16,
    MOST_INCLUDES = 1000,
    MOST_PROBLEMS = 20,
};

/** A file that is being read, while those that it includes are. */
typedef struct OpenFile {
    char path[PATH_MAX];
    FwText own_text; /**< Unused for the first file, whose text is the caller's. */
    FwScript script;
    size_t next_line;
    FwSections sections;
    uint64_t outer_selection;
    const FwLine *table_header;
    bool has_commands;
} OpenFile;

typedef struct Reader {
    FwEffects effects;
    OpenFile files[MOST_INCLUDE_DEPTH];
    size_t depth;
    size_t include_count;
    char wanted_device[FW_TEXT_SIZE];
    char used_device[FW_TEXT_SIZE]; /**< The pattern of the first section that had any effect. */
    bool has_devices;
    bool has_wanted_device;
    size_t effect_count;
    FwError problems[MOST_PROBLEMS];
    size_t problem_count;
} Reader;

/** REW names the equaliser that it designed for. Some of those define Q in their own way. */
static void note_equaliser(OpenFile *file, const FwLine *line, const char *name)
{
    static const char *const as_cookbook[] = {"generic", "minidsp",  "configurable", "camilla",
                                              "fbq2496", "dsp1124p", "audiotec",     "tmreq"};

    file->script.is_for_device = !strstr(name, "generic");
    for (size_t i = 0; i < FW_COUNT(as_cookbook); i++) {
        if (strstr(name, as_cookbook[i])) {
            return;
        }
    }
    fw_text_warn(file->script.text, line,
                 "this equaliser may define Q in its own way; to be sure, choose Generic in REW");
}

static void start_file(Reader *reader, const FwText *text, bool is_on_disk)
{
    OpenFile *file = &reader->files[reader->depth++];
    file->script = (FwScript){text, is_on_disk, .habits = fw_filter_habits(text)};
    file->outer_selection = reader->effects.channels.bus.selected;
}

static void end_file(Reader *reader)
{
    OpenFile *file = &reader->files[--reader->depth];
    reader->effects.channels.bus.selected = file->outer_selection;
    fw_text_free(&file->own_text);
    *file = (OpenFile){0};
}

static bool include_file(Reader *reader, FwError *error)
{
    if (reader->depth == MOST_INCLUDE_DEPTH || ++reader->include_count > MOST_INCLUDES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "too many includes; does a file include itself?");
    }
    OpenFile *file = &reader->files[reader->depth];
    FwNamedFile included;
    if (!fw_effects_read_file(&reader->effects, &included, error)) {
        return false;
    }
    memcpy(file->path, included.path, sizeof file->path);
    const FwBytes bytes = included.bytes;
    /* An empty file is how some front ends switch their part off. */
    const bool is_empty = fw_skip(bytes.data, "\uFEFF \t\r\n") == bytes.data + bytes.size;
    const bool parsed = !is_empty && fw_text_parse(&bytes, file->path, &file->own_text, error);
    free(bytes.data);
    if (parsed) {
        start_file(reader, &file->own_text, true);
    }
    return parsed || is_empty;
}

/** Sections for different devices would add up to a filter that was meant for none. */
static bool check_device(Reader *reader, OpenFile *file, FwError *error)
{
    const char *device = file->sections.device;
    if (!device || *reader->wanted_device) {
        return true;
    }
    if (!*reader->used_device) {
        snprintf(reader->used_device, sizeof reader->used_device, "%s", device);
    }
    if (strncmp(reader->used_device, device, sizeof reader->used_device - 1) == 0) {
        return true;
    }
    file->sections.device = NULL; /* Once is enough to say so. */
    return FW_FAIL(error, FW_ERR_FORMAT,
                   "this is for the device \"%.100s\", and lines above for \"%.100s\"; pick one "
                   "with --device",
                   device, reader->used_device);
}

static bool run_table_row(Reader *reader, const OpenFile *file, const FwLine *line, FwError *error)
{
    FwFilter filter;
    reader->effect_count++;
    return fw_filter_parse_row(file->table_header, line, file->script.habits, &filter, error) &&
           fw_effects_add_filter(&reader->effects, &filter, error);
}

/** Equalizer APO passes over what it does not know, such as REW's heading. So does this, unless it
 * looks like a filter.
 */
static bool run_other_line(Reader *reader, OpenFile *file, const FwLine *line, FwError *error)
{
    const char *rest = line->text;
    FwRow row;
    fw_row_split(line->text, &row);
    if (fw_is_filter_table_header(line->text)) {
        file->table_header = line;
    } else if (file->table_header && row.count > 1 && row.number_count > 0) {
        return run_table_row(reader, file, line, error);
    } else if (fw_take_words(&rest, "equaliser:") || fw_take_words(&rest, "equalizer:")) {
        note_equaliser(file, line, rest);
    } else if (fw_take_words(&rest, "notes:")) {
        return true;
    } else if ((strstr(rest, "fc") && (strstr(rest, "on ") || strstr(rest, "gain"))) ||
               (file->has_commands && row.count > 0 && row.fields[0].is_number)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" is not a command", FW_QUOTE(line));
    } else if (file->has_commands || (strstr(rest, "db") && strchr(rest, ':'))) {
        fw_text_warn(file->script.text, line, "\"%.*s\" is not a command, and was passed over",
                     FW_QUOTE(line));
    }
    return true;
}

static FwError *next_problem(Reader *reader)
{
    return &reader->problems[reader->problem_count];
}

static void keep_problem(Reader *reader, const OpenFile *file, const FwLine *line)
{
    fw_error_prefix(next_problem(reader), "%s:%zu", file->script.text->name, line->number);
    reader->problem_count++;
}

static bool run_line(Reader *reader, OpenFile *file, const FwLine *line)
{
    reader->effects.script = &file->script;
    reader->effects.line = reader->effects.channels.line = line;
    reader->effects.channels.text = file->script.text;
    const char *parameters = line->text;
    const FwEqCommand command = fw_take_command(&parameters);
    if (fw_is_section_command(command)) {
        const bool ran = fw_sections_run(&file->sections, &reader->effects, reader->wanted_device,
                                         command, parameters, next_problem(reader));
        reader->has_devices |= file->sections.device != NULL;
        reader->has_wanted_device |= file->sections.device && !file->sections.is_other_device;
        return ran;
    }
    if (fw_line_is_comment(line) || !fw_sections_apply(&file->sections)) {
        return true;
    }
    if (command == FW_COMMAND_NONE) {
        return run_other_line(reader, file, line, next_problem(reader));
    }
    file->has_commands = true;
    reader->effect_count += command != FW_COMMAND_CHANNEL;
    if (!check_device(reader, file, next_problem(reader))) {
        keep_problem(reader, file, line);
    }
    return command == FW_COMMAND_INCLUDE
               ? include_file(reader, next_problem(reader))
               : fw_effects_run(&reader->effects, command, parameters, next_problem(reader));
}

static void run_files(Reader *reader)
{
    while (reader->depth > 0) {
        OpenFile *file = &reader->files[reader->depth - 1];
        const bool has_room = reader->problem_count + 2 <= MOST_PROBLEMS;
        if (file->next_line == file->script.text->count || !has_room) {
            end_file(reader);
            continue;
        }
        const FwLine *line = &file->script.text->lines[file->next_line++];
        if (!run_line(reader, file, line)) {
            keep_problem(reader, file, line);
        }
    }
}

static bool check_outcome(const Reader *reader, const char *name, FwError *error)
{
    if (reader->problem_count == 1) {
        return FW_FAIL(error, reader->problems[0].status, "%s", reader->problems[0].message);
    }
    for (size_t i = 0; i < reader->problem_count; i++) {
        fw_log_error("%s", reader->problems[i].message);
    }
    if (reader->problem_count > 0) {
        return FW_FAIL(error, reader->problems[0].status, "%s: not imported, for the reasons above",
                       name);
    }
    if (*reader->wanted_device && reader->has_devices && !reader->has_wanted_device) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: no Device line matches \"%.100s\"", name,
                       reader->wanted_device);
    }
    if (reader->effects.passed_over > 0 && reader->effects.passed_over == reader->effect_count) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: without those lines, no filter is left", name);
    }
    if (reader->effect_count == 0) {
        fw_log_warning("%s: every filter in it is commented out or does not apply", name);
    }
    return true;
}

FwProfile *fw_apo_import(FwImport *import, FwError *error)
{
    const FwSource *source = import->source;
    const FwImportOptions *options = import->options;
    Reader *reader = FW_NEW(Reader, 1);
    FwEffects *effects = &reader->effects;
    effects->import = import;
    effects->rate_is_known = options->rate_hz > 0;
    effects->rate_hz = effects->rate_is_known ? options->rate_hz : FW_USUAL_RATE_HZ;
    FwFlowGraph *graph = fw_flow_new(effects->rate_hz);
    fw_apo_channels_start(&effects->channels, graph, (FwSpeakerLayout)options->layout);
    fw_respell(options->device, reader->wanted_device);
    start_file(reader, &source->text, source->is_on_disk);
    run_files(reader);

    FwProfile *profile = check_outcome(reader, source->name, error)
                             ? fw_apo_profile(&effects->channels, source->name, error)
                             : NULL;
    fw_flow_free(graph);
    free(reader);
    return profile;
}
