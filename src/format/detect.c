#include "format/detect.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "format/audio/audio_file.h"
#include "format/profile/profile_file.h"
#include "format/text/decode.h"
#include "format/text/header_facts.h"
#include "format/text/kind.h"
#include "format/text/sample_text.h"

#include <stdlib.h>
#include <sys/stat.h>

#define MOST_AUDIO_BYTES (FW_AUDIO_MAX_SAMPLES * sizeof(float))

/** Files that users bring by mistake, and what to bring instead. */
static const struct {
    const char *magic;
    const char *advice;
} foreign_files[] = {
    {"\xAC\xED", "REW's own kind of file; in REW, use File > Export to save it as WAV or text"},
    {"\xD0\xCF\x11\xE0", "a spreadsheet or a document; save it as CSV or plain text"},
    {"{\\rtf", "rich text; save it as plain text"},
    {"%PDF-", "a PDF file; save its numbers as plain text"},
    {"<!DOCTYPE html", "a web page; download the file itself"},
    {"version https://git-lfs", "a Git LFS pointer; download the file itself"},
};

/** A JSON object, and not a list of taps in braces. */
static bool is_profile(const FwBytes *bytes)
{
    return fw_profile_is_likely(bytes->data, bytes->size) &&
           fw_is_one_of(*fw_skip(strchr(bytes->data, '{') + 1, " \t\r\n"), "\"}");
}

/** Looks at the start of a file, so that one that is too large for its kind is refused unread. */
static size_t limit_for(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file) {
        return FW_TEXT_MAX_BYTES;
    }
    char start[64] = {0};
    const FwBytes bytes = {start, fread(start, 1, sizeof start - 1, file)};
    fclose(file);
    if (fw_audio_file_recognise(&bytes)) {
        return MOST_AUDIO_BYTES;
    }
    return is_profile(&bytes) ? FW_MAX_PROFILE_BYTES : FW_TEXT_MAX_BYTES;
}

static bool check_not_foreign(const FwSource *source, FwError *error)
{
    for (size_t i = 0; i < FW_COUNT(foreign_files) && !fw_raw_samples_named(source->name); i++) {
        if (fw_starts_with(source->bytes.data, foreign_files[i].magic)) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: this is %s", source->name,
                           foreign_files[i].advice);
        }
    }
    return true;
}

static bool is_text(const FwSource *source)
{
    /* A few raw samples can all be printable by chance. */
    return fw_text_recognise(&source->bytes) &&
           (!fw_raw_samples_named(source->name) ||
            memchr(source->bytes.data, '\n', source->bytes.size));
}

static bool identify(FwSource *source, FwError *error)
{
    if (source->bytes.size == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: the file is empty", source->name);
    }
    if (fw_audio_file_recognise(&source->bytes)) {
        source->kind = FW_FILE_AUDIO;
        return true;
    }
    source->kind = FW_FILE_RAW_SAMPLES;
    if (source->sample_format != FW_RAW_AUTO) {
        return true;
    }
    if (fw_starts_with(source->bytes.data, "PK\3\4") && !fw_raw_samples_named(source->name)) {
        source->kind = FW_FILE_ZIP;
        return true;
    }
    if (!check_not_foreign(source, error)) {
        return false;
    }
    if (!is_text(source)) {
        const char *ending = strrchr(source->name, '.');
        return !ending || strcasecmp(ending, ".wav") != 0 ||
               FW_FAIL(error, FW_ERR_FORMAT, "%s: it has no WAV header", source->name);
    }
    /* CamillaDSP also takes its configuration as JSON. */
    if (is_profile(&source->bytes) && (strstr(source->bytes.data, "flatwave-profile") ||
                                       !strstr(source->bytes.data, "\"pipeline\""))) {
        source->kind = FW_FILE_PROFILE;
        return true;
    }
    return fw_text_parse(&source->bytes, source->name, &source->text, error) &&
           fw_text_kind(&source->text, &source->kind, error);
}

static bool identify_or_free(FwSource *source, FwError *error)
{
    if (!identify(source, error)) {
        fw_source_free(source);
        return false;
    }
    return true;
}

bool fw_source_read(const char *path, FwRawFormat sample_format, FwSource *source, FwError *error)
{
    *source = (FwSource){.name = path, .is_on_disk = true, .sample_format = sample_format};
    return fw_file_read(path, limit_for(path), &source->bytes, error) &&
           identify_or_free(source, error);
}

bool fw_source_parse(const FwBytes *bytes, const char *name, FwSource *source, FwError *error)
{
    *source = (FwSource){.name = name, .bytes = {FW_NEW(char, bytes->size + 1), bytes->size}};
    if (bytes->size > 0) {
        memcpy(source->bytes.data, bytes->data, bytes->size);
    }
    return identify_or_free(source, error);
}

void fw_source_free(FwSource *source)
{
    free(source->bytes.data);
    fw_text_free(&source->text);
    *source = (FwSource){0};
}

bool fw_source_refuse(const FwSource *source, const char *wanted, FwError *error)
{
    static const char *const kinds[FW_FILE_KIND_COUNT] = {
        [FW_FILE_PROFILE] = "a profile or other JSON",
        [FW_FILE_AUDIO] = "an audio file",
        [FW_FILE_RAW_SAMPLES] = "binary data",
        [FW_FILE_TEXT_SAMPLES] = "a list of samples",
        [FW_FILE_CURVE] = "a table of levels by frequency",
        [FW_FILE_EQUALISER] = "an equaliser's settings (see flatwave import)",
        [FW_FILE_COEFFICIENTS] = "a filter's coefficients (see flatwave import)",
        [FW_FILE_CAMILLADSP] = "a configuration of CamillaDSP (see flatwave import)",
        [FW_FILE_BRUTEFIR] = "a configuration of BruteFIR (see flatwave import)",
        [FW_FILE_JCONVOLVER] = "a configuration of jconvolver (see flatwave import)",
        [FW_FILE_CONVOLVER] = "a configuration of Convolver (see flatwave import)",
        [FW_FILE_ZIP] = "a ZIP archive or a spreadsheet",
    };
    return FW_FAIL(error, FW_ERR_FORMAT, "%s: this is %s, not %s%s", source->name,
                   kinds[source->kind], wanted,
                   source->kind == FW_FILE_ZIP ? "; unpack it, or save it as CSV" : "");
}

static bool read_samples(const FwSource *source, FwSamples *samples, FwError *error)
{
    switch (source->kind) {
    case FW_FILE_AUDIO:
        samples->form = "audio file";
        return fw_audio_file_parse(&source->bytes, source->name, &samples->audio,
                                   &samples->metadata, error);
    case FW_FILE_RAW_SAMPLES:
        return fw_raw_samples_parse(&source->bytes, source->name, source->sample_format, samples,
                                    error);
    case FW_FILE_TEXT_SAMPLES:
        return fw_sample_text_read(&source->text, samples, error);
    default:
        return fw_source_refuse(source, "an impulse response", error);
    }
}

bool fw_source_samples(const FwSource *source, FwSamples *samples, FwError *error)
{
    *samples = (FwSamples){0};
    if (!read_samples(source, samples, error)) {
        fw_samples_free(samples);
        return false;
    }
    return true;
}

bool fw_source_choose_rate(const char *name, double given_hz, double *rate_hz, FwError *error)
{
    const double named_hz = fw_name_rate_hz(name);
    *rate_hz = given_hz > 0 ? given_hz : named_hz;
    if (*rate_hz == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%s: the file does not state its sample rate; give the one it was made for, "
                       "as in --rate 48000",
                       name);
    }
    if (given_hz == 0) {
        fw_log_warning("%s: taken to be at %.0f Hz, by its name; if that is wrong, give --rate",
                       name, named_hz);
    } else if (named_hz > 0 && named_hz != given_hz) {
        fw_log_warning("%s: taken to be at %.0f Hz, though its name says %.0f Hz", name, given_hz,
                       named_hz);
    }
    return true;
}
