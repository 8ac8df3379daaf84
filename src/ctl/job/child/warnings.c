#include "ctl/job/child/warnings.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/job/child/child.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Key {
    char text[32];
} Key;

static Key key_for(size_t index)
{
    Key key;
    snprintf(key.text, sizeof key.text, "warning %zu", index + 1);
    return key;
}

static void relay(void *context, FwLogLevel level, const char *line)
{
    FwWarnings *warnings = context;
    if (level == FW_LOG_INFO) {
        return;
    }
    fw_child_say(FW_MESSAGE("/warning", FW_TEXT(line)));
    if (warnings) {
        warnings->lines = fw_reallocate(warnings->lines, warnings->count + 1, sizeof(char *));
        warnings->lines[warnings->count++] = fw_duplicate(line, strlen(line) + 1, 1);
    }
}

void fw_warnings_relay(FwWarnings *warnings)
{
    fw_log_redirect(relay, warnings);
}

void fw_warnings_free(FwWarnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        free(warnings->lines[i]);
    }
    free(warnings->lines);
    *warnings = (FwWarnings){0};
}

bool fw_warnings_keep(const FwWarnings *warnings, FwProfile *profile, FwError *error)
{
    bool kept = true;
    for (size_t i = 0; kept && i < warnings->count; i++) {
        kept = fw_profile_set_note(profile, key_for(i).text, warnings->lines[i], error);
    }
    return kept;
}

const char *fw_kept_warning(const FwProfile *profile, size_t index)
{
    return fw_profile_note(profile, key_for(index).text);
}
