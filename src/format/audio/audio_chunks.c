#include "format/audio/audio_chunks.h"

#include "base/memory.h"
#include "format/audio/audio_file.h"

#include <endian.h>
#include <stdint.h>
#include <string.h>

typedef struct ChunkHeader {
    char id[4];
    uint32_t size;
} ChunkHeader;

typedef struct Container {
    ChunkHeader header;
    char form[4];
} Container;

static bool is(const ChunkHeader *chunk, const char *id)
{
    return memcmp(chunk->id, id, sizeof chunk->id) == 0;
}

/** A recorder that cannot go back to its header leaves a size near 2^31 or 2^32 in it. */
static bool is_placeholder(off_t size)
{
    const off_t margin = 1 << 16;
    return (size > INT32_MAX - margin && size <= INT32_MAX + margin) ||
           (size > UINT32_MAX - margin && size <= UINT32_MAX);
}

/** RF64 keeps the size of its samples in a chunk of its own, after the size of the whole. */
static off_t read_long_size(FILE *stream)
{
    uint64_t sizes[2];
    return fread(sizes, sizeof sizes, 1, stream) == 1 ? (off_t)(le64toh(sizes[1]) & INT64_MAX) : 0;
}

static bool starts_with_signature(FILE *stream, off_t size)
{
    char start[sizeof FW_METADATA_SIGNATURE];
    return size >= (off_t)sizeof start && fread(start, sizeof start, 1, stream) == 1 &&
           memcmp(start, FW_METADATA_SIGNATURE, sizeof start) == 0;
}

static bool read_metadata(FILE *stream, size_t size, char **metadata, FwError *error)
{
    if (size > FW_AUDIO_MAX_METADATA_BYTES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "its metadata is over the limit of %d MiB",
                       FW_AUDIO_MAX_METADATA_BYTES >> 20);
    }
    *metadata = FW_NEW(char, size + 1);
    return fread(*metadata, 1, size, stream) == size ||
           FW_FAIL(error, FW_ERR_FORMAT, "the file is cut short in its metadata; copy it again");
}

bool fw_audio_chunks_check(FILE *stream, char **metadata, FwError *error)
{
    fseeko(stream, 0, SEEK_END);
    const off_t file_size = ftello(stream);
    Container container;
    if (fseeko(stream, 0, SEEK_SET) != 0 || fread(&container, sizeof container, 1, stream) != 1) {
        return true;
    }
    const bool big_endian = is(&container.header, "FORM") || is(&container.header, "RIFX");
    if (!big_endian && !is(&container.header, "RIFF") && !is(&container.header, "RF64")) {
        return true;
    }

    off_t long_size = 0;
    ChunkHeader chunk;
    for (off_t next = sizeof container;
         fseeko(stream, next, SEEK_SET) == 0 && fread(&chunk, sizeof chunk, 1, stream) == 1;) {

        const off_t start = next + (off_t)sizeof chunk;
        const bool samples = is(&chunk, "data") || is(&chunk, "SSND");
        const off_t short_size = big_endian ? be32toh(chunk.size) : le32toh(chunk.size);
        const off_t size = samples && long_size > 0 ? long_size : short_size;
        if (is(&chunk, "ds64")) {
            long_size = read_long_size(stream);
        }
        if (samples && size > file_size - start && !is_placeholder(size)) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "the file is cut short: it has %jd of %jd bytes of samples; copy or "
                           "export it again",
                           (intmax_t)(file_size - start), (intmax_t)size);
        }
        if (metadata && is(&chunk, "JUNK") && starts_with_signature(stream, size)) {
            return read_metadata(stream, (size_t)size - sizeof FW_METADATA_SIGNATURE, metadata,
                                 error);
        }
        next = start + size + size % 2;
    }
    return true;
}
