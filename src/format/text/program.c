#include "format/text/program.h"

#include "base/numbers.h"
#include "format/text/cfg_header.h"

enum {
    LINES_TO_JUDGE_BY = 2000
};

typedef struct Signs {
    bool has_section; /**< One of CamillaDSP's four. */
    bool has_typed_part;
    bool has_statement; /**< One that only BruteFIR has. */
    bool has_command;   /**< One of jconvolver's. */
    bool has_json_key;
    bool is_profile;
} Signs;

/** Whether one of the `words` is a key in the line: by itself or in quotes, and before a colon. */
static bool has_key(const char *line, const char *const *words)
{
    for (; *words; words++) {
        for (const char *found = line; (found = strstr(found, *words)); found++) {
            if ((found == line || fw_is_one_of(found[-1], " \t\"'{,;")) &&
                *fw_skip(found + strlen(*words), " \"'") == ':') {
                return true;
            }
        }
    }
    return false;
}

static void note_signs(const char *line, Signs *signs)
{
    static const char *const sections[] = {"devices", "filters", "mixers", "pipeline", NULL};
    static const char *const parts[] = {"type", "samplerate", NULL};
    static const char *const statements[] = {"sampling_rate", "filter_length", "from_inputs",
                                             "to_outputs",    "coeff",         NULL};

    signs->has_command |= fw_starts_with(line, "/convolver/") || fw_starts_with(line, "/impulse/");
    if (!strchr(line, ':')) {
        return;
    }
    signs->has_section |= has_key(line, sections);
    signs->has_typed_part |= has_key(line, parts);
    signs->has_statement |= has_key(line, statements) && strchr(line, ';');
    signs->is_profile |= strstr(line, "\"flatwave-profile\"") != NULL;
    const char *start = fw_skip(line, "[{ \t");
    const char *end = *start == '"' ? strchr(start + 1, '"') : NULL;
    signs->has_json_key |= end && *fw_skip_blanks(end + 1) == ':';
}

bool fw_text_program(const FwText *text, FwFileKind *kind)
{
    Signs signs = {0};
    for (size_t i = 0; i < fw_min_size(text->count, LINES_TO_JUDGE_BY); i++) {
        if (!fw_line_is_comment(&text->lines[i])) {
            note_signs(text->lines[i].text, &signs);
        }
    }
    FwCfgHeader header;
    if (signs.has_section && signs.has_typed_part && !signs.is_profile) {
        *kind = FW_FILE_CAMILLADSP;
    } else if (signs.is_profile || signs.has_json_key) {
        *kind = FW_FILE_PROFILE;
    } else if (signs.has_command) {
        *kind = FW_FILE_JCONVOLVER;
    } else if (signs.has_statement) {
        *kind = FW_FILE_BRUTEFIR;
    } else if (fw_cfg_header(text, &header)) {
        *kind = FW_FILE_CONVOLVER;
    } else {
        return false;
    }
    return true;
}
