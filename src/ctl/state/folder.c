#include "ctl/state/folder.h"

#include "base/log.h"
#include "base/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    OPEN_FOLDERS = 8
};

FwFilePath fw_file_path(const char *format, ...)
{
    FwFilePath path;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    return path;
}

static bool is_draft(const char *name)
{
    const size_t length = strlen(name);
    const size_t ending = strlen(FW_DRAFT_MARK "000000");
    return length > ending &&
           strncmp(name + length - ending, FW_DRAFT_MARK, strlen(FW_DRAFT_MARK)) == 0;
}

static int delete_if_draft(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    if (kind == FTW_F && is_draft(path + place->base)) {
        unlink(path);
    }
    return place->level > 2 && kind == FTW_D ? FTW_SKIP_SUBTREE : FTW_CONTINUE;
}

int fw_state_claim(const char *state, FwError *error)
{
    if (!fw_folder_make(state, error)) {
        return -1;
    }
    /* The lock is on the folder itself, which works on a read-only disk too. */
    const int fd = open(state, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) {
        fw_error_set_system(error, "cannot open the state folder %s", state);
        return -1;
    }
    if (flock(fd, LOCK_EX | LOCK_NB) != 0) {
        fw_error_set(error, FW_ERR_REFUSED,
                     "the state folder %s is in use by another flatwave; give this one its own "
                     "with --state",
                     state);
        close(fd);
        return -1;
    }
    nftw(state, delete_if_draft, OPEN_FOLDERS, FTW_PHYS | FTW_MOUNT | FTW_ACTIONRETVAL);

    FwError trouble;
    if (!fw_folder_make(fw_file_path("%s/" FW_PROFILES_FOLDER, state).text, &trouble) ||
        !fw_folder_make(fw_file_path("%s/" FW_TARGETS_FOLDER, state).text, &trouble)) {
        fw_log_error("%s", trouble.message);
    }
    return fd;
}

bool fw_name_check(const char *name, FwError *error)
{
    char shown[FW_NAME_SIZE];
    if (!name[0] || snprintf(shown, sizeof shown, "%s", name) >= FW_NAME_SIZE) {
        return FW_FAIL(error, FW_ERR_OPTION, "give a name of 1 to %d bytes", FW_NAME_SIZE - 1);
    }
    fw_utf8_make_printable(shown);
    if (strcmp(shown, name) != 0 || is_draft(name)) {
        return FW_FAIL(error, FW_ERR_OPTION, "\"%s\" cannot be a file's name", shown);
    }
    return (name[0] != '.' && !strpbrk(name, "/\\")) ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "\"%s\" is a path; give a name with no slash and no leading dot", name);
}

bool fw_folder_check_readable(const char *folder, FwError *error)
{
    DIR *opened = opendir(folder);
    if (opened) {
        closedir(opened);
    }
    return opened || errno == ENOENT || FW_FAIL_SYSTEM(error, "cannot read %s", folder);
}

static int is_listed(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && !is_draft(entry->d_name);
}

FwListing fw_listing_read(const char *folder)
{
    FwListing listing = {0};
    const int count = scandir(folder, &listing.entries, is_listed, versionsort);
    listing.count = count > 0 ? (size_t)count : 0;
    return listing;
}

void fw_listing_free(FwListing *listing)
{
    for (size_t i = 0; i < listing->count; i++) {
        free(listing->entries[i]);
    }
    free(listing->entries);
    *listing = (FwListing){0};
}

bool fw_state_rename(const char *from, const char *to, FwError *error)
{
    if (rename(from, to) != 0) {
        return FW_FAIL_SYSTEM(error, "cannot rename %s", from);
    }
    fw_folder_sync_above(to);
    return true;
}

static int delete_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

bool fw_state_delete(const char *folder, FwError *error)
{
    return nftw(folder, delete_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT ||
           FW_FAIL_SYSTEM(error, "cannot delete %s", folder);
}

bool fw_state_set_aside(const char *path, FwError *error)
{
    FwFilePath aside;
    unsigned number = 0;
    do {
        aside = fw_file_path("%s.damaged-%u", path, ++number);
    } while (access(aside.text, F_OK) == 0);

    /* With a link, the damage is found again if the daemon dies before it has dealt with it. */
    if (link(path, aside.text) != 0 && rename(path, aside.text) != 0) {
        return FW_FAIL_SYSTEM(error, "cannot set %s aside", path);
    }
    fw_log_warning("the damaged file is kept as %s", aside.text);
    return true;
}
