/*
 * The header is written here, not by libsndfile, because its sizes are known beforehand. So the
 * file can go down a pipe, and equal samples give equal bytes.
 */
#include "format/audio/audio_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "format/audio/audio_chunks.h"

#include <endian.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUFFER_SAMPLES = 16384,
    WAVE_FORMAT_IEEE_FLOAT = 3,
    CHUNK_HEADER_BYTES = 8,
    FORM_BYTES = 4,
    DS64_BYTES = 28,
    FORMAT_BYTES = 18,
    FACT_BYTES = 4,
};

struct FwAudioWriter {
    FwDraft draft;
    FwAudioShape shape;
    const char *metadata;
    size_t frames_written;
    uint32_t interleaved[BUFFER_SAMPLES];
};

static void put_integer(FILE *stream, uint64_t value, size_t bytes)
{
    const uint64_t little_endian = htole64(value);
    fwrite(&little_endian, 1, bytes, stream);
}

static void put_chunk_header(FILE *stream, const char *id, uint64_t size)
{
    fputs(id, stream);
    put_integer(stream, size, 4);
}

/** Chunks are of even size: the text ends in a NUL where that needs one. */
static size_t metadata_bytes(const char *metadata)
{
    return (sizeof FW_METADATA_SIGNATURE + strlen(metadata) + 1) / 2 * 2;
}

static void put_header(FILE *stream, FwAudioShape shape, const char *metadata)
{
    const uint64_t rate_hz = (uint64_t)lround(shape.rate_hz);
    const uint64_t frame_bytes = shape.channels * sizeof(float);
    const uint64_t data_bytes = shape.frames * frame_bytes;
    const uint64_t riff_bytes = FORM_BYTES + 3 * CHUNK_HEADER_BYTES + FORMAT_BYTES + FACT_BYTES +
                                data_bytes +
                                (metadata ? CHUNK_HEADER_BYTES + metadata_bytes(metadata) : 0);
    const bool large = riff_bytes >= UINT32_MAX;

    put_chunk_header(stream, large ? "RF64" : "RIFF", large ? UINT32_MAX : riff_bytes);
    fputs("WAVE", stream);
    if (large) {
        put_chunk_header(stream, "ds64", DS64_BYTES);
        put_integer(stream, riff_bytes + CHUNK_HEADER_BYTES + DS64_BYTES, 8);
        put_integer(stream, data_bytes, 8);
        put_integer(stream, shape.frames, 8);
        put_integer(stream, 0, 4); /* No other chunk is large. */
    }
    put_chunk_header(stream, "fmt ", FORMAT_BYTES);
    put_integer(stream, WAVE_FORMAT_IEEE_FLOAT, 2);
    put_integer(stream, shape.channels, 2);
    put_integer(stream, rate_hz, 4);
    put_integer(stream, rate_hz * frame_bytes, 4);
    put_integer(stream, frame_bytes, 2);
    put_integer(stream, CHAR_BIT * sizeof(float), 2);
    put_integer(stream, 0, 2); /* No extension follows. */
    put_chunk_header(stream, "fact", FACT_BYTES);
    put_integer(stream, large ? UINT32_MAX : shape.frames, FACT_BYTES);
    put_chunk_header(stream, "data", large ? UINT32_MAX : data_bytes);
}

static void put_metadata(FILE *stream, const char *metadata)
{
    const size_t size = metadata_bytes(metadata);
    put_chunk_header(stream, "JUNK", size);
    fwrite(FW_METADATA_SIGNATURE, 1, sizeof FW_METADATA_SIGNATURE, stream);
    fwrite(metadata, 1, size - sizeof FW_METADATA_SIGNATURE, stream);
}

FwAudioWriter *fw_audio_writer_new(const char *path, FwAudioShape shape, const char *metadata,
                                   FwError *error)
{
    if (shape.channels == 0 || shape.channels > FW_MAX_CHANNELS) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "cannot write %s: %zu channels is not 1 to %d",
                     path, shape.channels, FW_MAX_CHANNELS);
        return NULL;
    }
    if (metadata && strlen(metadata) >= FW_AUDIO_MAX_METADATA_BYTES) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "cannot write %s: too much metadata", path);
        return NULL;
    }
    FwAudioWriter *writer = FW_NEW(FwAudioWriter, 1);
    if (!fw_draft_open(&writer->draft, path, error)) {
        free(writer);
        return NULL;
    }
    writer->shape = shape;
    writer->metadata = metadata;
    put_header(writer->draft.stream, shape, metadata);
    return writer;
}

void fw_audio_writer_free(FwAudioWriter *writer)
{
    if (writer) {
        fw_draft_discard(&writer->draft);
        free(writer);
    }
}

bool fw_audio_writer_write(FwAudioWriter *writer, const FwAudio *block, size_t frames,
                           FwError *error)
{
    const size_t channels = writer->shape.channels;
    for (size_t done = 0; done < frames;) {
        const size_t count = fw_min_size(frames - done, BUFFER_SAMPLES / channels);
        for (size_t channel = 0; channel < channels; channel++) {
            const float *samples = fw_audio_channel(block, channel) + done;
            for (size_t i = 0; i < count; i++) {
                uint32_t bits;
                memcpy(&bits, &samples[i], sizeof bits);
                writer->interleaved[i * channels + channel] = htole32(bits);
            }
        }
        if (fwrite(writer->interleaved, channels * sizeof(float), count, writer->draft.stream) !=
            count) {
            return FW_FAIL_SYSTEM(error, "cannot write %s", writer->draft.path);
        }
        done += count;
    }
    writer->frames_written += frames;
    return true;
}

bool fw_audio_writer_commit(FwAudioWriter *writer, FwError *error)
{
    if (writer->frames_written != writer->shape.frames) {
        return FW_FAIL(error, FW_ERR_REFUSED, "cannot write %s: it has %zu of its %zu frames",
                       writer->draft.path, writer->frames_written, writer->shape.frames);
    }
    if (writer->metadata) {
        put_metadata(writer->draft.stream, writer->metadata);
    }
    return fw_draft_commit(&writer->draft, error);
}

bool fw_audio_file_write(const char *path, const FwAudio *audio, const char *metadata,
                         FwError *error)
{
    const FwAudioShape shape = {audio->rate_hz, audio->channels, audio->frames};
    FwAudioWriter *writer = fw_audio_writer_new(path, shape, metadata, error);
    const bool written = writer && fw_audio_writer_write(writer, audio, audio->frames, error) &&
                         fw_audio_writer_commit(writer, error);
    fw_audio_writer_free(writer);
    return written;
}
