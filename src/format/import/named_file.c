#include "format/import/named_file.h"

#include "base/log.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_BYTES = 256 << 20,
    MOST_GIB_IN_ALL = 4,
    /** What opening a file counts as, so that tiny ones are limited too. */
    OPENING_BYTES = 256 << 10,
};

/** A file that was not where its name said. */
typedef struct FwGuessedPath {
    struct FwGuessedPath *next;
    dev_t device;
    ino_t inode;
    char written[];
} FwGuessedPath;

void fw_named_files_free(FwNamedFiles *files)
{
    fw_scratch_release(&files->scratch);
    *files = (FwNamedFiles){0};
}

static bool is_regular_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/** Respells `part`, the end of `path`, as its folder has it. */
static void match_case(char *path, char *part)
{
    if (access(path, F_OK) == 0) {
        return;
    }
    char folder_path[PATH_MAX];
    snprintf(folder_path, sizeof folder_path, "%.*s", (int)(part - path), path);
    DIR *folder = opendir(*folder_path ? folder_path : ".");
    if (!folder) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (strcasecmp(entry->d_name, part) == 0) {
            memcpy(part, entry->d_name, strlen(part));
            break;
        }
    }
    closedir(folder);
}

static bool try_beside(const char *beside, const char *step, const char *relative,
                       char path[PATH_MAX])
{
    const int folder_length = (int)(basename(beside) - beside);
    if (snprintf(path, PATH_MAX, "%.*s%s%s", folder_length, beside, step, relative) >= PATH_MAX) {
        return false;
    }
    for (char *part = path + folder_length; *part;) {
        char *end = strchrnul(part, '/');
        const char separator = *end;
        *end = '\0';
        match_case(path, part);
        *end = separator;
        part = end + (separator != '\0');
    }
    return is_regular_file(path);
}

void fw_path_respell(const char *written, char path[PATH_MAX])
{
    written += strspn(written, "\" ");
    snprintf(path, PATH_MAX, "%.*s", (int)strcspn(written, "\""), written);
    for (char *slash = path; (slash = strchr(slash, '\\'));) {
        *slash = '/';
    }
}

static bool find_as_written(const char *beside, const char *name, char path[PATH_MAX])
{
    const char *home = getenv("HOME");
    if (name[0] == '~' && name[1] == '/' && home) {
        return snprintf(path, PATH_MAX, "%s%s", home, name + 1) < PATH_MAX && is_regular_file(path);
    }
    return name[0] == '/' ? is_regular_file(memcpy(path, name, strlen(name) + 1))
                          : try_beside(beside, "", name, path);
}

/** A last part with a folder is tried one level up too, since configs/ and coeffs/ are siblings. */
static bool find_by_last_parts(const char *beside, const char *name, char path[PATH_MAX])
{
    /* Some programs go by the folder that they are started in. */
    if (name[0] != '/' && (try_beside("", "", name, path) ||
                           (strchr(name, '/') && try_beside(beside, "../", name, path)))) {
        return true;
    }
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++) {
        if (try_beside(beside, "", slash + 1, path) ||
            (strchr(slash + 1, '/') && try_beside(beside, "../", slash + 1, path))) {
            return true;
        }
    }
    return false;
}

/** left/filter.wav and right/filter.wav must not both become filter.wav. */
static bool note_guess(FwNamedFiles *files, const char *name, const char *path, FwError *error)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return FW_FAIL_SYSTEM(error, "%s", path);
    }
    for (const FwGuessedPath *old = files->guesses; old; old = old->next) {
        if (old->device == status.st_dev && old->inode == status.st_ino) {
            return strcasecmp(old->written, name) == 0 ||
                   FW_FAIL(error, FW_ERR_FORMAT,
                           "\"%.120s\" and \"%.120s\" would both be %.120s; copy their folders "
                           "beside this file",
                           old->written, name, path);
        }
    }
    FwGuessedPath *guess = fw_scratch_take(&files->scratch, 1, sizeof *guess + strlen(name) + 1);
    *guess = (FwGuessedPath){files->guesses, status.st_dev, status.st_ino};
    memcpy(guess->written, name, strlen(name) + 1);
    files->guesses = guess;
    fw_log_info("%s is taken for \"%s\"", path, name);
    return true;
}

bool fw_named_file_read(FwNamedFiles *files, const char *beside, const char *written,
                        FwNamedFile *file, FwError *error)
{
    file->bytes = (FwBytes){0};
    if (!beside) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "other files cannot be named here");
    }
    if (files->bytes_read >> 30 >= MOST_GIB_IN_ALL) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "it names too many files, or over %d GiB of them",
                       MOST_GIB_IN_ALL);
    }
    char name[PATH_MAX];
    fw_path_respell(written, name);
    if (!find_as_written(beside, name, file->path)) {
        if (!find_by_last_parts(beside, name, file->path)) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "the file \"%.200s\" is missing; copy it beside this one", name);
        }
        if (!note_guess(files, name, file->path, error)) {
            return false;
        }
    }
    const bool read = fw_file_read(file->path, MOST_BYTES, &file->bytes, error);
    files->bytes_read += OPENING_BYTES + file->bytes.size;
    return read;
}
