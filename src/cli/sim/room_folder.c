#include "cli/sim/room_folder.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "format/audio/audio_file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define SPEAKER_PREFIX "speaker_"

typedef struct Listing {
    struct dirent **entries;
    int count; /**< Negative if the folder cannot be read. */
} Listing;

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

/** K of "speaker_K", or -1. */
static long speaker_number(const struct dirent *entry)
{
    if (strncmp(entry->d_name, SPEAKER_PREFIX, strlen(SPEAKER_PREFIX)) != 0) {
        return -1;
    }
    const char *digits = entry->d_name + strlen(SPEAKER_PREFIX);
    return *digits && !digits[strspn(digits, "0123456789")] ? strtol(digits, NULL, 10) : -1;
}

static int is_speaker(const struct dirent *entry)
{
    return speaker_number(entry) >= 0;
}

static int by_speaker_number(const struct dirent **a, const struct dirent **b)
{
    return (speaker_number(*a) > speaker_number(*b)) - (speaker_number(*a) < speaker_number(*b));
}

static void free_listing(const Listing *listing)
{
    for (int i = 0; i < listing->count; i++) {
        free(listing->entries[i]);
    }
    free(listing->entries);
}

static bool add_file(FwRoom *room, const char *path, FwError *error)
{
    FwAudio response = {0};
    if (!fw_audio_file_read(path, &response, NULL, error)) {
        return false;
    }
    room->measured = fw_reallocate(room->measured, room->file_count + 1, sizeof response);
    room->measured[room->file_count++] = response;
    if (room->speakers > 0 && response.channels > 1) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%s has %zu channels; in a loudspeaker's own folder a response has one",
                       path, response.channels);
    }
    return (response.frames <= FW_MAX_TAPS && response.rate_hz >= FW_MIN_RATE_HZ &&
            response.rate_hz <= FW_MAX_RATE_HZ) ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "%s: a response may have at most %d frames, at %d to %d Hz", path, FW_MAX_TAPS,
                   FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
}

static bool check_positions(const FwRoom *room, const char *folder, int count, FwError *error)
{
    if (count < 0) {
        return FW_FAIL_SYSTEM(error, "%s", folder);
    }
    if (count == 0 || count > FW_SIM_MAX_POSITIONS) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%s holds %d audio files; a room is 1 to %d impulse responses", folder,
                       count, FW_SIM_MAX_POSITIONS);
    }
    return room->file_count == 0 || (size_t)count == room->positions ||
           FW_FAIL(error, FW_ERR_FORMAT,
                   "%s holds %d audio files, and the first loudspeaker's folder %zu; each needs "
                   "the same positions",
                   folder, count, room->positions);
}

static bool add_positions(FwRoom *room, const char *folder, FwError *error)
{
    Listing files = {0};
    files.count = scandir(folder, &files.entries, is_audio_file, versionsort);
    bool added = check_positions(room, folder, files.count, error);
    for (int i = 0; added && i < files.count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.2000s/%s", folder, files.entries[i]->d_name);
        added = add_file(room, path, error);
        room->positions = (size_t)i + 1;
    }
    free_listing(&files);
    return added;
}

static bool add_folder(FwRoom *room, const char *folder, FwError *error)
{
    Listing speakers = {0};
    speakers.count = scandir(folder, &speakers.entries, is_speaker, by_speaker_number);
    bool added = speakers.count > 0 || add_positions(room, folder, error);
    for (int i = 0; added && i < speakers.count; i++) {
        const struct dirent *entry = speakers.entries[i];
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
        room->speakers++;
        added = speaker_number(entry) == i + 1 && i < FW_SIM_MAX_SPEAKERS
                    ? add_positions(room, path, error)
                    : FW_FAIL(error, FW_ERR_FORMAT,
                              "%s: the loudspeakers' folders count from 1, with no gap, up to %d",
                              path, FW_SIM_MAX_SPEAKERS);
    }
    free_listing(&speakers);
    return added;
}

bool fw_room_load(const char *name, FwRoom *room, FwError *error)
{
    if (fw_room_by_name(name, room)) {
        return true;
    }
    *room = (FwRoom){.kind = FW_ROOM_MEASURED, .positions = 1};
    char design[FW_TEXT_SIZE + sizeof "/design"];
    snprintf(design, sizeof design, "%s/design", name);
    const bool loaded = is_folder(name) ? add_folder(room, is_folder(design) ? design : name, error)
                                        : add_file(room, name, error);
    if (loaded) {
        room->normal_gain = fw_room_find_normal_gain(room);
    } else {
        fw_room_free(room);
    }
    return loaded;
}
