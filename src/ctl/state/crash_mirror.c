#include "ctl/state/crash_mirror.h"

#include "base/memory.h"
#include "ctl/state/folder.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    TAG_DIGITS = 16
};

/** The slots are written in turn, so that a kill leaves one whole. */
typedef struct Memory {
    _Atomic uint64_t writes;
    FwControls slots[2];
} Memory;

struct FwCrashMirror {
    char name[128];
    Memory *memory;
};

/** A random tag tells this folder from one that had its place before. */
static bool read_tag(const char *state, char tag[TAG_DIGITS + 1])
{
    const FwFilePath path = fw_file_path("%s/id", state);
    FwBytes bytes;
    if (fw_file_read(path.text, TAG_DIGITS, &bytes, NULL)) {
        const bool whole = strspn(bytes.data, "0123456789abcdef") == TAG_DIGITS;
        snprintf(tag, TAG_DIGITS + 1, "%s", bytes.data);
        free(bytes.data);
        if (whole) {
            return true;
        }
    }
    uint64_t number;
    return getrandom(&number, sizeof number, 0) == sizeof number &&
           snprintf(tag, TAG_DIGITS + 1, "%016" PRIx64, number) > 0 &&
           fw_file_write(path.text, tag, TAG_DIGITS, NULL);
}

static Memory *map(const char *name)
{
    const int fd = shm_open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) {
        return NULL;
    }
    struct stat status;
    const bool ours = fstat(fd, &status) == 0 && status.st_uid == geteuid() &&
                      posix_fallocate(fd, 0, sizeof(Memory)) == 0;
    Memory *memory =
        ours ? mmap(NULL, sizeof *memory, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
    close(fd);
    return memory == MAP_FAILED ? NULL : memory;
}

FwCrashMirror *fw_crash_mirror_open(const char *state, FwControls *controls, bool *mirrored)
{
    *mirrored = false;
    char tag[TAG_DIGITS + 1];
    struct stat folder;
    if (!read_tag(state, tag) || stat(state, &folder) != 0) {
        return NULL;
    }
    /* The inode tells it from a copy, and the size tells the layout from another version's. */
    FwCrashMirror mirror;
    snprintf(mirror.name, sizeof mirror.name, "/flatwave-%s-%ju-%zu", tag, (uintmax_t)folder.st_ino,
             sizeof(Memory));
    mirror.memory = map(mirror.name);
    if (!mirror.memory) {
        return NULL;
    }
    *mirrored = mirror.memory->writes > 0;
    if (*mirrored) {
        *controls = mirror.memory->slots[mirror.memory->writes % 2];
    }
    return fw_duplicate(&mirror, 1, sizeof mirror);
}

void fw_crash_mirror_note(FwCrashMirror *mirror, const FwControls *controls)
{
    if (mirror) {
        mirror->memory->slots[(mirror->memory->writes + 1) % 2] = *controls;
        mirror->memory->writes++;
    }
}

void fw_crash_mirror_close(FwCrashMirror *mirror, bool saved)
{
    if (!mirror) {
        return;
    }
    if (saved) {
        shm_unlink(mirror->name);
    }
    munmap(mirror->memory, sizeof *mirror->memory);
    free(mirror);
}
