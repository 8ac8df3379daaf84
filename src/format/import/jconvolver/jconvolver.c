#include "format/import/jconvolver/jconvolver.h"

#include "format/import/filter_file.h"
#include "format/import/jconvolver/impulses.h"
#include "format/text/number.h"

#include <stdlib.h>

enum {
    MOST_NUMBERS = 7,
    LEAST_HILBERT_TAPS = 64,
    MOST_HILBERT_TAPS = 65536,
};

typedef struct Reader {
    FwImport *import;
    FwScratch scratch;
    const FwLine *line;
    double rate_hz; /**< That of the first file. */
    char folder[PATH_MAX];
    const char *input_ports[FW_MAX_CHANNELS];
    const char *output_ports[FW_MAX_CHANNELS];
    FwImpulses impulses; /**< With no inputs until /convolver/new. */
} Reader;

/** The numbers that a command starts with, and the text after them. */
typedef struct Parameters {
    double numbers[MOST_NUMBERS];
    const char *rest;
} Parameters;

/** A word ends at a blank, unless that is in quotes or follows a backslash. */
static void take_word(const char **cursor, char word[PATH_MAX])
{
    const char *next = fw_skip_blanks(*cursor);
    const char quote = (char)(fw_is_one_of(*next, "\"'") ? *next++ : ' ');
    size_t length = 0;
    for (; *next && *next != quote && length + 1 < PATH_MAX; next++) {
        next += next[0] == '\\' && fw_is_one_of(next[1], " \"'\\");
        word[length++] = *next;
    }
    word[length] = '\0';
    *cursor = next + (*next == quote);
}

/** Adds `fir`, by the input, output and gain that the parameters start with. */
static bool add_taps(Reader *reader, const Parameters *parameters, size_t delay, FwFir fir,
                     FwError *error)
{
    FwImpulses *all = &reader->impulses;
    FwImpulse *impulse = fw_impulses_find(all, parameters->numbers, error);
    if (impulse && delay + fir.count > all->most_taps) {
        fw_text_warn(&reader->import->source->text, reader->line,
                     "it is cut off at the %zu taps of /convolver/new", all->most_taps);
    }
    return impulse && fw_impulses_add(all, impulse, fir, parameters->numbers[2], delay, error);
}

static bool run_new(Reader *reader, Parameters *parameters, FwError *error)
{
    if (reader->impulses.input_count > 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "there is a /convolver/new above this one");
    }
    const size_t inputs = (size_t)parameters->numbers[0];
    const size_t outputs = (size_t)parameters->numbers[1];
    if (inputs < 1 || outputs < 1 || fw_max_size(inputs, outputs) > FW_MAX_CHANNELS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "there must be 1 to %d inputs and outputs",
                       FW_MAX_CHANNELS);
    }
    reader->impulses.input_count = inputs;
    reader->impulses.output_count = outputs;
    reader->impulses.most_taps = (size_t)parameters->numbers[3];
    return true;
}

static bool run_cd(Reader *reader, Parameters *parameters, FwError *error)
{
    take_word(&parameters->rest, reader->folder);
    return *reader->folder || FW_FAIL(error, FW_ERR_FORMAT, "no folder is named");
}

static bool cut_out(FwFir *fir, size_t offset, size_t length, FwError *error)
{
    if (offset >= fir->count) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the offset is past the file's %zu samples",
                       fir->count);
    }
    *fir =
        (FwFir){fir->taps + offset, fw_min_size(fir->count - offset, length ? length : SIZE_MAX)};
    return true;
}

/** input output gain delay offset length channel file */
static bool run_read(Reader *reader, Parameters *parameters, FwError *error)
{
    char name[PATH_MAX];
    char written[2 * PATH_MAX];
    take_word(&parameters->rest, name);
    const bool is_in_folder = *reader->folder && *name != '/';
    snprintf(written, sizeof written, "%s%s%s", is_in_folder ? reader->folder : "",
             is_in_folder ? "/" : "", name);

    const double *numbers = parameters->numbers;
    FwNamedFile file;
    FwAudio taps = {0};
    FwFir fir;
    const bool added = fw_import_read(reader->import, written, &file, error) &&
                       fw_filter_file_recognise(&file, &taps, error) &&
                       fw_filter_file_channel(&taps, (size_t)numbers[6], 1, &fir, error) &&
                       cut_out(&fir, (size_t)numbers[4], (size_t)numbers[5], error) &&
                       add_taps(reader, parameters, (size_t)numbers[3], fir, error);
    if (added) {
        reader->rate_hz = reader->rate_hz > 0 ? reader->rate_hz : taps.rate_hz;
        fw_filter_file_check_rate(&file, &taps, reader->rate_hz);
    }
    fw_audio_free(&taps);
    free(file.bytes.data);
    return added;
}

/** input output gain delay */
static bool run_dirac(Reader *reader, Parameters *parameters, FwError *error)
{
    static const float one = 1;
    return add_taps(reader, parameters, (size_t)parameters->numbers[3], (FwFir){&one, 1}, error);
}

/** input output gain delay length. The taps are -2 / (pi n) at odd n from the centre, windowed. */
static bool run_hilbert(Reader *reader, Parameters *parameters, FwError *error)
{
    const size_t centre = (size_t)parameters->numbers[3];
    const size_t length = (size_t)parameters->numbers[4];
    const size_t half = length / 2;
    if (length < LEAST_HILBERT_TAPS || length > MOST_HILBERT_TAPS || centre < half) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "the length must be from %d to %d, and the delay at least half of it",
                       LEAST_HILBERT_TAPS, MOST_HILBERT_TAPS);
    }
    FW_SCRATCH(scratch);
    float *taps = FW_TAKE(&scratch, float, length);
    for (size_t n = 1; n < half; n += 2) {
        const double window = 0.43 + 0.57 * cos(M_PI * (double)n / (double)half);
        taps[half - n] = (float)(window * M_2_PI / (double)n);
        taps[half + n] = -taps[half - n];
    }
    return add_taps(reader, parameters, centre - half, (FwFir){taps, length}, error);
}

/** input output from-input from-output */
static bool run_copy(Reader *reader, Parameters *parameters, FwError *error)
{
    FwImpulse *copy = fw_impulses_find(&reader->impulses, parameters->numbers, error);
    const FwImpulse *original =
        copy ? fw_impulses_find(&reader->impulses, parameters->numbers + 2, error) : NULL;
    return original && fw_impulse_copy(copy, original, error);
}

/** number name port */
static bool note_port(Reader *reader, Parameters *parameters, const char **ports, FwError *error)
{
    const double number = parameters->numbers[0];
    if (number < 1 || number > FW_MAX_CHANNELS) {
        return FW_FAIL(error, FW_ERR_FORMAT, "there is no channel %.0f", number);
    }
    char word[PATH_MAX];
    take_word(&parameters->rest, word);
    take_word(&parameters->rest, word);
    if (*word != '#') {
        char *port = FW_TAKE(&reader->scratch, char, strlen(word) + 1);
        ports[(size_t)number - 1] = memcpy(port, word, strlen(word) + 1);
    }
    return true;
}

static bool run_input(Reader *reader, Parameters *parameters, FwError *error)
{
    return note_port(reader, parameters, reader->input_ports, error);
}

static bool run_output(Reader *reader, Parameters *parameters, FwError *error)
{
    return note_port(reader, parameters, reader->output_ports, error);
}

static const struct Command {
    const char *name;
    const char *numbers; /**< 'n' for each count, and 'g' for a gain. */
    bool (*run)(Reader *reader, Parameters *parameters, FwError *error);
} commands[] = {
    {"/convolver/new", "nnnn", run_new},
    {"/cd", "", run_cd},
    {"/impulse/read", "nngnnnn", run_read},
    {"/impulse/dirac", "nngn", run_dirac},
    {"/impulse/hilbert", "nngnn", run_hilbert},
    {"/impulse/copy", "nnnn", run_copy},
    {"/input/name", "n", run_input},
    {"/output/name", "n", run_output},
    {"/jack/client", "", NULL},
    {"/jack/server", "", NULL},
};

static bool run_command(Reader *reader, const struct Command *command, const char *rest,
                        FwError *error)
{
    Parameters parameters = {.rest = rest};
    for (size_t i = 0; command->numbers[i]; i++) {
        char word[PATH_MAX];
        double *number = &parameters.numbers[i];
        take_word(&parameters.rest, word);
        const bool is_count = command->numbers[i] == 'n';
        if (!fw_number_parse(word, number) || fabs(*number) > INT32_MAX ||
            (is_count && (*number < 0 || *number != round(*number)))) {
            return FW_FAIL(error, FW_ERR_FORMAT, "parameter %zu of %s must be a %s, not \"%.40s\"",
                           i + 1, command->name, is_count ? "whole number" : "factor such as 0.5",
                           word);
        }
    }
    return !command->run || command->run(reader, &parameters, error);
}

static bool run_line(Reader *reader, FwError *error)
{
    char name[PATH_MAX];
    const char *rest = reader->line->original;
    take_word(&rest, name);
    for (const struct Command *each = commands; each < commands + FW_COUNT(commands); each++) {
        if (strcasecmp(name, each->name) == 0) {
            return run_command(reader, each, rest, error);
        }
    }
    return fw_line_is_comment(reader->line) ||
           FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" is not a command of jconvolver",
                   FW_QUOTE(reader->line));
}

static bool run_lines(Reader *reader, FwError *error)
{
    const FwText *text = &reader->import->source->text;
    for (reader->line = text->lines; reader->line < text->lines + text->count; reader->line++) {
        if (!run_line(reader, error)) {
            return FW_FAIL_AT(error, text, reader->line);
        }
    }
    const double given_hz = reader->import->options->rate_hz;
    if (reader->rate_hz == 0 && !reader->impulses.counts_frames) {
        reader->rate_hz = given_hz > 0 ? given_hz : FW_USUAL_RATE_HZ;
    }
    return reader->rate_hz > 0 ||
           fw_source_choose_rate(text->name, given_hz, &reader->rate_hz, error);
}

FwProfile *fw_jconvolver_import(FwImport *import, FwError *error)
{
    Reader *reader = FW_NEW(Reader, 1);
    reader->import = import;
    FwImpulses *all = &reader->impulses;
    FwProfile *profile = run_lines(reader, error) ? fw_impulses_collapse(all, import->source->name,
                                                                         reader->rate_hz, error)
                                                  : NULL;
    fw_device_set_links(&import->devices.capture, reader->input_ports, all->input_count);
    fw_device_set_links(&import->devices.playback, reader->output_ports, all->output_count);
    fw_impulses_release(all);
    fw_scratch_release(&reader->scratch);
    free(reader);
    return profile;
}
