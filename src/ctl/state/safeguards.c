#include "ctl/state/safeguards.h"

#include "base/log.h"
#include "ctl/config_file.h"
#include "ctl/state/folder.h"
#include "ctl/state/takes.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FwFilePath path_in(const char *state)
{
    return fw_file_path("%s/" FW_SAFEGUARDS_FILE, state);
}

static void ignore_line(void *context, FwLogLevel level, const char *line)
{
    (void)context;
    (void)level;
    (void)line;
}

/** The caller frees `copy` either way. */
static bool read_copy(const char *state, FwConfig *copy, FwError *error)
{
    *copy = fw_config_defaults();
    copy->layout = fw_layout_new(error);
    fw_log_redirect(ignore_line, NULL);
    const bool read = copy->layout && fw_config_file_read(path_in(state).text, copy, error);
    fw_log_redirect(NULL, NULL);
    return read &&
           (copy->safeguards || FW_FAIL(error, FW_ERR_FORMAT, "%s is empty", path_in(state).text));
}

bool fw_safeguards_save(const char *state, const char *text, FwError *error)
{
    const FwFilePath path = path_in(state);
    if (!text) {
        return access(path.text, F_OK) != 0 || unlink(path.text) == 0 ||
               FW_FAIL_SYSTEM(error, "cannot delete %s", path.text);
    }
    FwBytes stored = {0};
    const bool same = fw_file_read(path.text, strlen(text), &stored, NULL) &&
                      stored.size == strlen(text) && strcmp(stored.data, text) == 0;
    free(stored.data);
    return same || fw_file_write(path.text, text, strlen(text), error);
}

FwLayout *fw_safeguards_layout(const char *state)
{
    FwConfig copy;
    FwError error;
    FwLayout *layout = read_copy(state, &copy, &error) ? fw_layout_copy(copy.layout, &error) : NULL;
    fw_config_free(&copy);
    return layout;
}

static FwFilePath absolute(const char *path)
{
    char here[PATH_MAX] = "";
    const bool relative = path[0] && path[0] != '/' && getcwd(here, sizeof here);
    return fw_file_path("%s%s%s", here, relative ? "/" : "", path);
}

/**
 * A file that names its state folder takes that name with it when it goes. So the folder that a
 * daemon would then use has a link to it, named after the file's path. "" if there is no such
 * folder.
 */
static FwFilePath link_in(const char *usual, const FwConfigSource *source)
{
    const FwFilePath path = absolute(source->path);
    return usual[0] ? fw_file_path("%s/" FW_ELSEWHERE_FOLDER "/%016" PRIx64, usual,
                                   fw_profile_text_hash(path.text, strlen(path.text)))
                    : (FwFilePath){""};
}

/** False, with `state` unchanged, if there is no link. */
static bool follow_link(const FwFilePath *link, char state[FW_TEXT_SIZE])
{
    char target[FW_TEXT_SIZE] = "";
    const bool found = readlink(link->text, target, sizeof target - 1) > 0;
    if (found) {
        memcpy(state, target, sizeof target);
    }
    return found;
}

static void renew_link(const FwFilePath *link, const char *usual, const char *state)
{
    const FwFilePath target = absolute(state);
    char old[FW_TEXT_SIZE] = "";
    if (!link->text[0] || (follow_link(link, old) && strcmp(old, target.text) == 0)) {
        return;
    }
    unlink(link->text);
    if (strcmp(state, usual) == 0) {
        return;
    }
    FwError error;
    if (fw_folder_make(fw_file_path("%s/" FW_ELSEWHERE_FOLDER, usual).text, &error) &&
        symlink(target.text, link->text) == 0) {
        fw_folder_sync_above(link->text);
    } else {
        fw_log_warning("%s cannot be written, so if the configuration is lost, its state folder "
                       "will not be found; --state needs no such link",
                       link->text);
    }
}

bool fw_safeguards_load_config(const FwConfigSource *source, FwConfig *config, bool *lost,
                               FwError *error)
{
    char usual[FW_TEXT_SIZE];
    char state[FW_TEXT_SIZE];
    fw_config_find_state(source, usual);
    memcpy(state, usual, sizeof state);
    const FwFilePath link = link_in(usual, source);
    const bool elsewhere = follow_link(&link, state);

    FwConfig copy;
    FwError trouble;
    const bool good = read_copy(state, &copy, &trouble);
    const bool absent = access(path_in(state).text, F_OK) != 0 && errno == ENOENT;
    const char *stand_in = good ? copy.safeguards : absent && !elsewhere ? NULL : "";
    const bool loaded = fw_config_load_or_keep(source, stand_in, config, error);
    fw_config_free(&copy);

    const bool kept = loaded && config->origin != FW_CONFIG_READ;
    if (kept) {
        memcpy(config->state, state, sizeof config->state);
    } else if (loaded) {
        renew_link(&link, usual, config->state);
    }
    *lost = kept && !good && !(absent && access(state, F_OK) == 0);
    if (*lost) {
        fw_log_error("the configuration is gone, and so is the copy of its safeguards: %s",
                     trouble.message);
    }
    return loaded;
}
