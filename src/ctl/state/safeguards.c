#include "ctl/state/safeguards.h"

#include "base/log.h"
#include "ctl/config_file.h"
#include "ctl/state/folder.h"

#include <errno.h>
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

bool fw_safeguards_load_config(const FwConfigSource *source, FwConfig *config, bool *lost,
                               FwError *error)
{
    char state[FW_TEXT_SIZE];
    fw_config_find_state(source, state);
    FwConfig copy;
    FwError trouble;
    const bool good = read_copy(state, &copy, &trouble);
    const bool absent = access(path_in(state).text, F_OK) != 0 && errno == ENOENT;

    const bool loaded = fw_config_load_or_keep(source,
                                               good     ? copy.safeguards
                                               : absent ? NULL
                                                        : "",
                                               config, error);
    fw_config_free(&copy);
    *lost = loaded && config->origin != FW_CONFIG_READ && !good;
    if (*lost) {
        fw_log_error("the configuration is gone, and so is the copy of its safeguards: %s",
                     trouble.message);
    }
    return loaded;
}
