#include "format/import/convolver/archive.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum {
    MOST_ENTRIES = 1024,
    MOST_MIB = 256,
    MOST_MIB_IN_ALL = 2048,
    /** What opening a file counts as, so that tiny ones are limited too. */
    OPENING_BYTES = 256 << 10,
};

typedef struct Entry {
    zip_uint64_t index;
    const char *name;
    const char *guessed_for; /**< A path that it was taken for, though it is not there. */
} Entry;

struct FwArchive {
    zip_t *zip;
    const char *name;
    Entry entries[MOST_ENTRIES];
    size_t count;
    uint64_t bytes_read;
    FwScratch scratch;
};

static const char *keep(FwArchive *archive, const char *text)
{
    return memcpy(FW_TAKE(&archive->scratch, char, strlen(text) + 1), text, strlen(text) + 1);
}

static bool list_entries(FwArchive *archive, FwError *error)
{
    const zip_int64_t count = zip_get_num_entries(archive->zip, 0);
    if (count > MOST_ENTRIES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: it holds over the limit of %d files",
                       archive->name, MOST_ENTRIES);
    }
    for (zip_uint64_t index = 0; (zip_int64_t)index < count; index++) {
        const char *written = zip_get_name(archive->zip, index, 0);
        char name[PATH_MAX];
        fw_path_respell(written ? written : "", name);
        if (*basename(name) && *basename(name) != '.' && !strstr(name, "__MACOSX/")) {
            archive->entries[archive->count++] = (Entry){index, keep(archive, name), NULL};
        }
    }
    return true;
}

FwArchive *fw_archive_open(const FwBytes *bytes, const char *name, FwError *error)
{
    zip_error_t problem;
    zip_error_init(&problem);
    zip_source_t *source = zip_source_buffer_create(bytes->data, bytes->size, 0, &problem);
    FwArchive *archive = FW_NEW(FwArchive, 1);
    archive->name = name;
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &problem) : NULL;
    if (!archive->zip) {
        zip_source_free(source);
        fw_error_set(error, FW_ERR_FORMAT, "%s: the ZIP archive is damaged or cut short: %s", name,
                     zip_error_strerror(&problem));
    }
    zip_error_fini(&problem);
    if (!archive->zip || !list_entries(archive, error)) {
        fw_archive_close(archive);
        return NULL;
    }
    return archive;
}

void fw_archive_close(FwArchive *archive)
{
    if (archive) {
        zip_discard(archive->zip);
        fw_scratch_release(&archive->scratch);
        free(archive);
    }
}

size_t fw_archive_count(const FwArchive *archive)
{
    return archive->count;
}

const char *fw_archive_name(const FwArchive *archive, size_t index)
{
    return archive->entries[index].name;
}

/** Asking for a byte more than there should be brings the end, where the checksum is checked. */
static bool inflate_entry(zip_file_t *stream, size_t size, FwNamedFile *file, FwError *error)
{
    file->bytes = (FwBytes){fw_reallocate(NULL, size + 1, 1), size};
    const bool is_whole = zip_fread(stream, file->bytes.data, size) == (zip_int64_t)size &&
                          zip_fread(stream, file->bytes.data + size, 1) == 0;
    file->bytes.data[size] = '\0';
    return is_whole || FW_FAIL(error, FW_ERR_FORMAT, "%s: it is damaged", file->path);
}

bool fw_archive_read(FwArchive *archive, size_t index, FwNamedFile *file, FwError *error)
{
    const Entry *entry = &archive->entries[index];
    file->bytes = (FwBytes){0};
    snprintf(file->path, sizeof file->path, "%.2000s/%.2000s", archive->name, entry->name);
    zip_stat_t status;
    zip_file_t *stream = zip_stat_index(archive->zip, entry->index, 0, &status) == 0
                             ? zip_fopen_index(archive->zip, entry->index, 0)
                             : NULL;
    if (!stream) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: %s", file->path, zip_strerror(archive->zip));
    }
    const bool fits = status.size >> 20 < MOST_MIB && archive->bytes_read >> 20 < MOST_MIB_IN_ALL;
    archive->bytes_read += fits ? OPENING_BYTES + status.size : 0;
    const bool read = fits ? inflate_entry(stream, (size_t)status.size, file, error)
                           : FW_FAIL(error, FW_ERR_UNSUPPORTED,
                                     "%s: over the limit of %d MiB unpacked, or of %d MiB in all",
                                     file->path, MOST_MIB, MOST_MIB_IN_ALL);
    zip_fclose(stream);
    return read;
}

/** Follows "." and "..". Nothing is above the archive's top. */
static void join(const char *beside, const char *relative, char path[2 * PATH_MAX])
{
    size_t length = (size_t)(basename(beside) - beside);
    memcpy(path, beside, length);
    for (const char *part = relative; *part;) {
        const size_t size = strcspn(part, "/") + (strchr(part, '/') != NULL);
        if (strncmp(part, "../", size) == 0 && size == strlen("../")) {
            const char *slash = length > 1 ? memrchr(path, '/', length - 1) : NULL;
            length = slash ? (size_t)(slash + 1 - path) : 0;
        } else if (*part != '/' && strncmp(part, "./", strlen("./")) != 0) {
            memcpy(path + length, part, size);
            length += size;
        }
        part += size;
    }
    path[length] = '\0';
}

static Entry *find_entry(FwArchive *archive, const char *beside, const char *relative)
{
    char path[2 * PATH_MAX];
    join(beside, relative, path);
    Entry *found = NULL;
    for (Entry *entry = archive->entries; entry < archive->entries + archive->count; entry++) {
        if (strcmp(entry->name, path) == 0 || (!found && strcasecmp(entry->name, path) == 0)) {
            found = entry;
        }
    }
    return found;
}

bool fw_archive_find(FwArchive *archive, size_t beside, const char *written, size_t *index,
                     FwError *error)
{
    const char *from = archive->entries[beside].name;
    char name[PATH_MAX];
    fw_path_respell(written, name);
    Entry *entry = find_entry(archive, from, name);
    const bool is_guess = !entry;
    for (const char *part = name; !entry && part && *part; part = strchr(part + 1, '/')) {
        entry = find_entry(archive, from, part);
        entry = entry ? entry : find_entry(archive, "", part);
    }
    if (!entry) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the file \"%.200s\" is not in the archive", name);
    }
    if (is_guess && entry->guessed_for && strcasecmp(entry->guessed_for, name) != 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "\"%.120s\" and \"%.120s\" would both be %.120s",
                       entry->guessed_for, name, entry->name);
    }
    if (is_guess && !entry->guessed_for) {
        entry->guessed_for = keep(archive, name);
    }
    *index = (size_t)(entry - archive->entries);
    return true;
}
