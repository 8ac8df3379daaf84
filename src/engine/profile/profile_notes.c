/* The notes of profile.h. */
#include "engine/profile/profile.h"

#include "base/utf8.h"
#include "engine/profile/stage_type.h"

#include <stdlib.h>
#include <string.h>

static FwNote *find_note(const FwProfile *profile, const char *key)
{
    for (size_t i = 0; i < profile->note_count; i++) {
        if (strcmp(profile->notes[i].key, key) == 0) {
            return &profile->notes[i];
        }
    }
    return NULL;
}

const char *fw_profile_note(const FwProfile *profile, const char *key)
{
    const FwNote *note = find_note(profile, key);
    return note ? note->value : NULL;
}

/** Notes often hold file names, which need not be the UTF-8 that JSON demands. */
static char *printable_copy(const char *text)
{
    char *copy = fw_array_copy(text, strlen(text) + 1, 1);
    if (copy) {
        fw_utf8_make_printable(copy);
    }
    return copy;
}

static FwNote *add_note(FwProfile *profile, const char *key, FwError *error)
{
    if (profile->note_count == FW_MAX_NOTES) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "more than %d notes", FW_MAX_NOTES);
        return NULL;
    }
    FwNote *notes = realloc(profile->notes, (profile->note_count + 1) * sizeof *notes);
    if (!notes) {
        return FW_NO_MEMORY(error);
    }
    profile->notes = notes;
    notes[profile->note_count] = (FwNote){.key = printable_copy(key)};
    return notes[profile->note_count].key ? &notes[profile->note_count++] : FW_NO_MEMORY(error);
}

bool fw_profile_set_note(FwProfile *profile, const char *key, const char *value, FwError *error)
{
    char *copy = printable_copy(value);
    if (!copy) {
        return FW_FAIL_MEMORY(error);
    }
    FwNote *note = find_note(profile, key);
    note = note ? note : add_note(profile, key, error);
    if (!note) {
        free(copy);
        return false;
    }
    free(note->value);
    note->value = copy;
    return true;
}

bool fw_profile_copy_notes(FwProfile *profile, const FwProfile *from, FwError *error)
{
    for (size_t i = 0; i < from->note_count; i++) {
        if (!fw_profile_set_note(profile, from->notes[i].key, from->notes[i].value, error)) {
            return false;
        }
    }
    return true;
}
