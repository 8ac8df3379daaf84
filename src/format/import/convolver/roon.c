#include "format/import/convolver/roon.h"

#include "base/log.h"
#include "format/audio/audio_file.h"
#include "format/import/convolver/archive.h"
#include "format/import/convolver/cfg.h"
#include "format/import/taps.h"
#include "format/text/cfg_header.h"

#include <stdlib.h>

enum {
    STEREO = 2
};

/** A file that is a whole filter. */
typedef struct Candidate {
    size_t index;
    double rate_hz; /**< 0 for a file that is none. */
    size_t input_count;
} Candidate;

typedef struct Choice {
    FwArchive *archive;
    double wanted_hz;
    size_t wanted_inputs;
    Candidate best;
    Candidate rival; /**< One that suits just as well. */
    size_t count;
} Choice;

static bool has_ending(const char *name, const char *const *endings)
{
    const char *ending = strrchr(name, '.');
    while (ending && *endings && strcasecmp(ending, *endings) != 0) {
        endings++;
    }
    return ending && *endings;
}

/** A .txt may be a remark, and a .cfg a list of others. */
static bool examine_cfg(const FwNamedFile *file, Candidate *candidate, FwError *error)
{
    FwText text;
    FwCfgHeader header;
    const bool is_text = fw_text_parse(&file->bytes, file->path, &text, error);
    if (is_text && fw_cfg_header(&text, &header)) {
        *candidate = (Candidate){candidate->index, header.rate_hz, header.input_count};
    } else if (has_ending(file->path, (const char *[]){".cfg", NULL})) {
        const bool is_list =
            is_text && has_ending(text.lines[0].text, (const char *[]){".cfg", ".txt", NULL});
        fw_text_free(&text);
        return is_list || FW_FAIL(error, FW_ERR_FORMAT,
                                  "%s: it does not start with a rate, the numbers of inputs and "
                                  "outputs and a mask",
                                  file->path);
    }
    fw_text_free(&text);
    return true;
}

static bool examine_audio(const FwNamedFile *file, Candidate *candidate, FwError *error)
{
    FwAudio taps = {0};
    const bool read = fw_audio_file_parse(&file->bytes, file->path, &taps, NULL, error);
    *candidate = (Candidate){candidate->index, read ? taps.rate_hz : 0, taps.channels};
    fw_audio_free(&taps);
    return read;
}

/** Lower is better: the wanted layout, else mono; then the wanted rate, else the next above it. */
static double misfit(const Choice *choice, Candidate candidate)
{
    const size_t inputs = candidate.input_count;
    const double layout = inputs == choice->wanted_inputs ? 0 : (double)inputs;
    const double above_hz = candidate.rate_hz - choice->wanted_hz;
    return FW_MAX_RATE_HZ * (2 * layout + (above_hz < 0)) + fabs(above_hz);
}

static void consider(Choice *choice, Candidate candidate)
{
    if (choice->count == 0 || misfit(choice, candidate) < misfit(choice, choice->best)) {
        choice->best = candidate;
        choice->rival = (Candidate){0};
    } else if (misfit(choice, candidate) == misfit(choice, choice->best)) {
        choice->rival = candidate;
    }
    choice->count++;
}

typedef bool Examiner(const FwNamedFile *file, Candidate *candidate, FwError *error);

static bool examine_all(Choice *choice, const char *const *endings, Examiner *examine,
                        FwError *error)
{
    bool read = true;
    for (size_t index = 0; read && index < fw_archive_count(choice->archive); index++) {
        FwNamedFile file = {0};
        Candidate candidate = {.index = index};
        read = !has_ending(fw_archive_name(choice->archive, index), endings) ||
               (fw_archive_read(choice->archive, index, &file, error) &&
                examine(&file, &candidate, error));
        if (candidate.rate_hz > 0) {
            consider(choice, candidate);
        }
        free(file.bytes.data);
    }
    return read;
}

static bool check_choice(const Choice *choice, const FwImport *import, FwError *error)
{
    const char *name = import->source->name;
    if (choice->count == 0) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "%s: this is a ZIP archive or a spreadsheet, with no .cfg or audio file in "
                       "it; unpack it, or save it as CSV",
                       name);
    }
    const char *best = fw_archive_name(choice->archive, choice->best.index);
    if (choice->rival.rate_hz > 0) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%s: \"%.100s\" and \"%.100s\" are for the same rate and channels; unpack "
                       "it and import one, or one for each --channel",
                       name, best, fw_archive_name(choice->archive, choice->rival.index));
    }
    const size_t inputs = choice->best.input_count;
    if (import->options->layout && inputs != choice->wanted_inputs && inputs != 1) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: none of its filters is for %zu channels", name,
                       choice->wanted_inputs);
    }
    if (choice->count > 1) {
        fw_log_info("%s: of its %zu filters, \"%s\" is taken; --rate and --layout pick another",
                    name, choice->count, best);
    }
    return true;
}

static bool read_from_archive(void *context, const char *written, FwNamedFile *file, FwError *error)
{
    const Choice *choice = context;
    size_t index;
    return fw_archive_find(choice->archive, choice->best.index, written, &index, error) &&
           fw_archive_read(choice->archive, index, file, error);
}

static FwProfile *import_best(Choice *choice, bool is_cfg, FwError *error)
{
    FwNamedFile file;
    FwText text = {0};
    FwAudio taps = {0};
    FwProfile *profile = NULL;
    const bool read = fw_archive_read(choice->archive, choice->best.index, &file, error);
    if (read && is_cfg && fw_text_parse(&file.bytes, file.path, &text, error)) {
        profile = fw_cfg_read(&text, (FwFileStore){read_from_archive, choice}, error);
    } else if (read && !is_cfg && fw_audio_file_parse(&file.bytes, file.path, &taps, NULL, error)) {
        profile = fw_taps_import(&taps, file.path, error);
    }
    fw_audio_free(&taps);
    fw_text_free(&text);
    free(file.bytes.data);
    return profile;
}

FwProfile *fw_roon_import(FwImport *import, FwError *error)
{
    static const char *const cfg_endings[] = {".cfg", ".txt", NULL};
    static const char *const audio_endings[] = {".wav", ".flac", ".aif", ".aiff",
                                                ".w64", ".caf",  NULL};

    const FwImportOptions *options = import->options;
    Choice choice = {
        .archive = fw_archive_open(&import->source->bytes, import->source->name, error),
        .wanted_hz = options->rate_hz > 0 ? options->rate_hz : FW_USUAL_RATE_HZ,
        .wanted_inputs =
            options->layout ? fw_speaker_count((FwSpeakerLayout)options->layout) : STEREO,
    };
    const bool read = choice.archive && examine_all(&choice, cfg_endings, examine_cfg, error);
    const bool is_cfg = choice.count > 0;
    const bool chosen = read &&
                        (is_cfg || examine_all(&choice, audio_endings, examine_audio, error)) &&
                        check_choice(&choice, import, error);
    FwProfile *profile = chosen ? import_best(&choice, is_cfg, error) : NULL;
    fw_archive_close(choice.archive);
    return profile;
}
