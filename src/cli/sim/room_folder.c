#include "cli/sim/room_folder.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "format/audio/audio_file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static int is_audio_file(const struct dirent *entry)
{
    static const char *const endings[] = {".wav", ".flac", ".aif", ".aiff", ".w64", ".caf"};
    const char *ending = strrchr(entry->d_name, '.');
    for (size_t i = 0; ending && entry->d_name[0] != '.' && i < FW_COUNT(endings); i++) {
        if (strcasecmp(ending, endings[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool add_position(FwRoom *room, const char *path, FwError *error)
{
    FwAudio response = {0};
    if (!fw_audio_file_read(path, &response, NULL, error)) {
        return false;
    }
    room->measured = fw_reallocate(room->measured, room->positions + 1, sizeof response);
    room->measured[room->positions++] = response;
    return (response.frames <= FW_MAX_TAPS && response.rate_hz >= FW_MIN_RATE_HZ &&
            response.rate_hz <= FW_MAX_RATE_HZ) ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "%s: a response may have at most %d frames, at %d to %d Hz", path, FW_MAX_TAPS,
                   FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
}

static bool add_folder(FwRoom *room, const char *folder, FwError *error)
{
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_audio_file, versionsort);
    if (count < 0) {
        return FW_FAIL_SYSTEM(error, "%s", folder);
    }
    bool added = (count > 0 && count <= FW_SIM_MAX_POSITIONS) ||
                 FW_FAIL(error, FW_ERR_FORMAT,
                         "%s holds %d audio files; a room is 1 to %d impulse responses", folder,
                         count, FW_SIM_MAX_POSITIONS);
    for (int i = 0; i < count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, entries[i]->d_name);
        added = added && add_position(room, path, error);
        free(entries[i]);
    }
    free(entries);
    return added;
}

bool fw_room_load(const char *name, FwRoom *room, FwError *error)
{
    if (fw_room_by_name(name, room)) {
        return true;
    }
    *room = (FwRoom){.kind = FW_ROOM_MEASURED};
    char design[FW_TEXT_SIZE + sizeof "/design"];
    snprintf(design, sizeof design, "%s/design", name);
    const bool loaded = is_folder(name) ? add_folder(room, is_folder(design) ? design : name, error)
                                        : add_position(room, name, error);
    if (!loaded) {
        fw_room_free(room);
    }
    return loaded;
}
