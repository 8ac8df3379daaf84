#include "format/audio/audio_file.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "format/audio/audio_chunks.h"

#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    BUFFER_SAMPLES = 16384
};

struct FwAudioReader {
    char name[PATH_MAX];
    FwBytes piped; /**< A pipe cannot seek, so its content is held here. */
    FILE *stream;
    SNDFILE *file;
    FwAudioShape shape;
    size_t frames_read;
    float interleaved[BUFFER_SAMPLES];
};

bool fw_audio_file_recognise(const FwBytes *bytes)
{
    /* libsndfile is not asked, as it takes a UTF-16 mark or a raw float for an MPEG frame. */
    static const char *const magic[] = {"RIFF", "RIFX", "RF64", "riff",  "FORM", "fLaC",
                                        "OggS", "caff", ".snd", "ID3\3", "ID3\4"};
    const size_t magic_size = 4;
    const size_t header_size = fw_min_size(bytes->size, 32);
    if (header_size < magic_size || !memchr(bytes->data, '\0', header_size)) {
        return false;
    }
    for (size_t i = 0; i < FW_COUNT(magic); i++) {
        if (memcmp(bytes->data, magic[i], magic_size) == 0) {
            return true;
        }
    }
    return false;
}

static sf_count_t stream_tell(void *stream)
{
    return ftello(stream);
}

static sf_count_t stream_length(void *stream)
{
    const off_t position = ftello(stream);
    fseeko(stream, 0, SEEK_END);
    const off_t length = ftello(stream);
    fseeko(stream, position, SEEK_SET);
    return length;
}

static sf_count_t stream_seek(sf_count_t offset, int whence, void *stream)
{
    if (fseeko(stream, offset, whence) != 0) {
        fseeko(stream, 0, SEEK_END); /* A stream in memory cannot go beyond its end. */
    }
    return ftello(stream);
}

static sf_count_t stream_read(void *data, sf_count_t size, void *stream)
{
    return (sf_count_t)fread(data, 1, (size_t)size, stream);
}

static bool check_start(FILE *stream, FwError *error)
{
    char start[64];
    const FwBytes bytes = {start, fread(start, 1, sizeof start, stream)};
    if (ferror(stream)) {
        return FW_FAIL_SYSTEM(error, "cannot read it");
    }
    if (bytes.size == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the file is empty");
    }
    return fw_audio_file_recognise(&bytes) ||
           FW_FAIL(error, FW_ERR_FORMAT, "not an audio file (WAV, AIFF, FLAC, CAF or Ogg)");
}

static bool check_shape(const SF_INFO *info, FwError *error)
{
    if (info->samplerate < FW_MIN_RATE_HZ || info->samplerate > FW_MAX_RATE_HZ) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "its rate of %d Hz is outside %d to %d Hz",
                       info->samplerate, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    }
    if (info->channels > FW_MAX_CHANNELS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "it has %d channels, and the limit is %d",
                       info->channels, FW_MAX_CHANNELS);
    }
    return (info->frames >= 0 && info->frames != SF_COUNT_MAX) ||
           FW_FAIL(error, FW_ERR_FORMAT, "it does not state its length; convert it to WAV");
}

static bool read_header(FwAudioReader *reader, char **metadata, FwError *error)
{
    static SF_VIRTUAL_IO stream_io = {.get_filelen = stream_length,
                                      .seek = stream_seek,
                                      .read = stream_read,
                                      .tell = stream_tell};

    if (!check_start(reader->stream, error) ||
        !fw_audio_chunks_check(reader->stream, metadata, error)) {
        return false;
    }
    SF_INFO info = {0};
    fseeko(reader->stream, 0, SEEK_SET);
    reader->file = sf_open_virtual(&stream_io, SFM_READ, &info, reader->stream);
    if (!reader->file) {
        return FW_FAIL(error, FW_ERR_FORMAT, "a damaged or unknown kind of audio file (%s)",
                       sf_strerror(NULL));
    }
    reader->shape = (FwAudioShape){info.samplerate, (size_t)info.channels, (size_t)info.frames};
    return check_shape(&info, error);
}

static FILE *open_memory(const FwBytes *bytes)
{
    return fmemopen(bytes->data, bytes->size, "rb");
}

/** Opens `bytes`, or the file `name` if they are NULL. */
static bool open_source(FwAudioReader *reader, const FwBytes *bytes, FwError *error)
{
    struct stat status;
    if (!bytes && stat(reader->name, &status) == 0 && !S_ISREG(status.st_mode)) {
        if (!fw_file_read(reader->name, FW_AUDIO_MAX_SAMPLES * sizeof(float), &reader->piped,
                          error)) {
            return false;
        }
        bytes = &reader->piped;
    }
    reader->stream = bytes ? open_memory(bytes) : fopen(reader->name, "rbe");
    return reader->stream || FW_FAIL_SYSTEM(error, "%s", reader->name);
}

static FwAudioReader *open_reader(const FwBytes *bytes, const char *name, char **metadata,
                                  FwError *error)
{
    FwAudioReader *reader = FW_NEW(FwAudioReader, 1);
    snprintf(reader->name, sizeof reader->name, "%s", name);
    if (open_source(reader, bytes, error) &&
        (read_header(reader, metadata, error) || FW_FAIL_IN(error, "%s", name))) {
        return reader;
    }
    fw_audio_reader_free(reader);
    return NULL;
}

FwAudioReader *fw_audio_reader_new(const char *path, FwAudioShape *shape, FwError *error)
{
    FwAudioReader *reader = open_reader(NULL, path, NULL, error);
    if (reader) {
        *shape = reader->shape;
    }
    return reader;
}

void fw_audio_reader_free(FwAudioReader *reader)
{
    if (!reader) {
        return;
    }
    if (reader->file) {
        sf_close(reader->file);
    }
    if (reader->stream) {
        fclose(reader->stream);
    }
    free(reader->piped.data);
    free(reader);
}

bool fw_audio_reader_read(FwAudioReader *reader, FwAudio *block, size_t frames, FwError *error)
{
    const size_t channels = reader->shape.channels;
    for (size_t done = 0; done < frames;) {
        const size_t wanted = fw_min_size(frames - done, BUFFER_SAMPLES / channels);
        const sf_count_t got =
            sf_readf_float(reader->file, reader->interleaved, (sf_count_t)wanted);
        if (got <= 0) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "%s: the file is cut short or damaged after %zu of %zu frames",
                           reader->name, reader->frames_read, reader->shape.frames);
        }
        for (size_t channel = 0; channel < channels; channel++) {
            float *samples = fw_audio_channel(block, channel) + done;
            for (size_t i = 0; i < (size_t)got; i++) {
                samples[i] = reader->interleaved[i * channels + channel];
            }
        }
        done += (size_t)got;
        reader->frames_read += (size_t)got;
    }
    return true;
}

static bool check_finite(const FwAudio *audio, const char *name, FwError *error)
{
    for (size_t i = 0; i < audio->channels * audio->frames; i++) {
        if (!isfinite(audio->samples[i])) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "%s: sample %zu of channel %zu is not a finite number", name,
                           i % audio->frames + 1, i / audio->frames + 1);
        }
    }
    return true;
}

static bool read_samples(FwAudioReader *reader, FwAudio *audio, FwError *error)
{
    const FwAudioShape shape = reader->shape;
    if (shape.frames == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: the file holds no samples", reader->name);
    }
    if (shape.frames > FW_AUDIO_MAX_SAMPLES / shape.channels) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: it has over the limit of %d samples",
                       reader->name, FW_AUDIO_MAX_SAMPLES);
    }
    /* A compressed file may claim any length, so this memory is only touched as it is filled. */
    *audio = (FwAudio){shape.rate_hz, shape.channels, shape.frames,
                       fw_reallocate(NULL, shape.channels * shape.frames, sizeof(float))};
    return fw_audio_reader_read(reader, audio, shape.frames, error) &&
           check_finite(audio, reader->name, error);
}

bool fw_audio_file_parse(const FwBytes *bytes, const char *name, FwAudio *audio, char **metadata,
                         FwError *error)
{
    *audio = (FwAudio){0};
    char *text = NULL;
    FwAudioReader *reader = open_reader(bytes, name, metadata ? &text : NULL, error);
    const bool whole = reader && read_samples(reader, audio, error);
    fw_audio_reader_free(reader);
    if (!whole) {
        fw_audio_free(audio);
        free(text);
        text = NULL;
    }
    if (metadata) {
        *metadata = text;
    }
    return whole;
}

bool fw_audio_file_read(const char *path, FwAudio *audio, char **metadata, FwError *error)
{
    return fw_audio_file_parse(NULL, path, audio, metadata, error);
}
