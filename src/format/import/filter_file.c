#include "format/import/filter_file.h"

#include "base/log.h"
#include "base/numbers.h"
#include "format/audio/audio_file.h"
#include "format/text/decode.h"
#include "format/text/sample_text.h"

#include <float.h>

static bool read_lines(const FwText *text, FwTapsEncoding encoding, FwAudio *taps, FwError *error)
{
    *taps = fw_audio_new(0, 1, text->count);
    taps->frames = 0;
    for (const FwLine *line = text->lines; line < text->lines + text->count; line++) {
        if (line->number <= encoding.skipped_lines || fw_line_is_comment(line)) {
            continue;
        }
        FwNumber number;
        if (!fw_line_is_one_number(line, &number) || fabs(number.value) > FLT_MAX) {
            return FW_FAIL_LINE(error, text, line, "\"%.*s\" is not one tap", FW_QUOTE(line));
        }
        taps->samples[taps->frames++] = (float)number.value;
        if (taps->frames == encoding.most_taps) {
            break;
        }
    }
    return true;
}

static bool decode_text(const FwBytes *bytes, const char *name, FwTapsEncoding encoding,
                        FwAudio *taps, FwError *error)
{
    if (!fw_text_recognise(bytes)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: it is not text; give its sample format", name);
    }
    FwText text;
    const bool read =
        fw_text_parse(bytes, name, &text, error) && read_lines(&text, encoding, taps, error);
    fw_text_free(&text);
    return read;
}

static bool decode_raw(const FwBytes *bytes, const char *name, FwTapsEncoding encoding,
                       FwAudio *taps, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t width = fw_raw_format_bytes(encoding.format);
    const size_t count =
        fw_min_size(bytes->size / width, encoding.most_taps > 0 ? encoding.most_taps : SIZE_MAX);
    if (count == 0) {
        return true;
    }
    FwBytes little = {bytes->data, count * width};
    if (encoding.is_big_endian) {
        little.data = FW_TAKE(&scratch, char, little.size);
        for (size_t i = 0; i < little.size; i++) {
            little.data[i] = bytes->data[i - i % width + (width - 1 - i % width)];
        }
    }
    FwSamples samples = {0};
    const bool read = fw_raw_samples_parse(&little, name, encoding.format, &samples, error);
    *taps = samples.audio;
    return read;
}

bool fw_filter_file_decode(const FwNamedFile *file, FwTapsEncoding encoding, FwAudio *taps,
                           FwError *error)
{
    *taps = (FwAudio){0};
    const size_t skipped = fw_min_size(encoding.skipped_bytes, file->bytes.size);
    const FwBytes bytes = {file->bytes.data + skipped, file->bytes.size - skipped};
    if (fw_audio_file_recognise(&bytes)) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "%s: it is an audio file, whose header would be played as taps", file->path);
    }
    return (encoding.format == FW_RAW_AUTO ? decode_text : decode_raw)(&bytes, file->path, encoding,
                                                                       taps, error) &&
           (taps->frames > 0 || FW_FAIL(error, FW_ERR_FORMAT, "%s: it holds no taps", file->path));
}

bool fw_filter_file_recognise(const FwNamedFile *file, FwAudio *taps, FwError *error)
{
    *taps = (FwAudio){0};
    if (fw_audio_file_recognise(&file->bytes)) {
        return fw_audio_file_parse(&file->bytes, file->path, taps, NULL, error);
    }
    if (file->bytes.size == 0 || !fw_raw_samples_named(file->path)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: it is neither an audio file nor raw samples",
                       file->path);
    }
    FwSamples samples = {0};
    const bool read = fw_raw_samples_parse(&file->bytes, file->path, FW_RAW_AUTO, &samples, error);
    *taps = samples.audio;
    return read;
}

bool fw_filter_file_channel(const FwAudio *taps, size_t number, size_t first, FwFir *fir,
                            FwError *error)
{
    if (number < first || number - first >= taps->channels) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the file has no channel %zu; its last is %zu", number,
                       first + taps->channels - 1);
    }
    *fir = (FwFir){fw_audio_channel(taps, number - first), taps->frames};
    return true;
}

void fw_filter_file_check_rate(const FwNamedFile *file, const FwAudio *taps, double rate_hz)
{
    if (taps->rate_hz > 0 && taps->rate_hz != rate_hz) {
        fw_log_warning("%s: it was made for %.0f Hz, but the configuration plays it at %.0f Hz, "
                       "which moves every frequency; it is imported as it plays",
                       file->path, taps->rate_hz, rate_hz);
    }
}
