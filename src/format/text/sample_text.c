#include "format/text/sample_text.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "format/text/header_facts.h"
#include "format/text/row.h"

#include <float.h>
#include <stdlib.h>

/** REW puts "value // label" lines above its samples. Each is 0 unless it is there. */
typedef struct RewHeader {
    double peak;
    double frames;
    double interval_seconds;
    double start_seconds;
    bool is_normalised;
} RewHeader;

typedef struct List {
    double *values;
    size_t count;
    size_t room;
    size_t rows;
    size_t width; /**< Of the first row. */
    bool runs_on; /**< The first row ends in a comma, so the rows are one list. */
    FwMarks marks;
} List;

bool fw_line_is_one_number(const FwLine *line, FwNumber *number)
{
    const char *cursor = fw_skip(line->text, "\"");
    if (!fw_take_number(&cursor, (FwNumberSyntax){.commas = true}, number)) {
        return false;
    }
    return fw_is_at_end(&cursor);
}

static bool read_rew_line(const FwLine *line, RewHeader *header)
{
    const struct {
        const char *label;
        double *value;
    } rows[] = {{"peak value", &header->peak},
                {"response length", &header->frames},
                {"sample interval", &header->interval_seconds},
                {"start time", &header->start_seconds},
                {"peak index", NULL},
                {"data offset", NULL}};

    header->is_normalised |= strstr(line->text, "ir is normali") != NULL;
    const char *label = strstr(line->text, "//");
    FwNumber number;
    if (!label || !fw_line_is_one_number(line, &number)) {
        return false;
    }
    for (size_t i = 0; i < FW_COUNT(rows); i++) {
        if (strstr(label, rows[i].label)) {
            if (rows[i].value) {
                *rows[i].value = number.value;
            }
            return true;
        }
    }
    return false;
}

/** Faulty rows too, so that they are refused and not taken for titles. */
static bool is_row(const FwLine *line)
{
    const char *start = fw_skip(line->text, "\"+-.,{[ ");
    if (fw_line_is_comment(line)) {
        return false;
    }
    return fw_is_digit(*start) || fw_take_words(&start, "nan") || fw_take_words(&start, "inf") ||
           fw_take_words(&start, "infinity") || fw_take_words(&start, "n/a") || *start == '#';
}

/** Such as "2048 taps". */
static bool is_title(const FwLine *line)
{
    FwRow row;
    fw_row_split(line->text, &row);
    return !is_row(line) || (row.count > 1 && row.fields[0].is_number &&
                             fw_is_letter(*row.fields[1].start) && row.fields[1].length > 3);
}

static bool append(List *list, const FwNumber *number, FwError *error)
{
    fw_marks_note(&list->marks, number, true);
    if (list->marks.point && list->marks.comma) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the file has both decimal points and decimal commas");
    }
    if (fabs(number->value) > FLT_MAX) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%g is too large for a sample", number->value);
    }
    if (list->count == (list->width == 2 ? 2 : 1) * (size_t)FW_SAMPLES_MAX_FRAMES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "over the limit of %d samples",
                       FW_SAMPLES_MAX_FRAMES);
    }
    if (list->count == list->room) {
        list->room = fw_max_size(2 * list->room, 1024);
        list->values = fw_reallocate(list->values, list->room, sizeof(double));
    }
    list->values[list->count++] = number->value;
    return true;
}

static bool append_numbers(List *list, const FwLine *line, FwError *error)
{
    FwField field;
    if (fw_line_is_one_number(line, &field.number)) {
        return append(list, &field.number, error);
    }
    const size_t before = list->count;
    FwSplitter splitter = fw_splitter_start(line->text);
    bool all_numbers = true;
    while (all_numbers && fw_splitter_next(&splitter, &field)) {
        all_numbers = field.is_number && !field.is_kilohertz;
        if (all_numbers && !append(list, &field.number, error)) {
            return false;
        }
    }
    return (all_numbers && list->count > before) ||
           FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" is not a finite number", FW_QUOTE(line));
}

static bool append_row(List *list, const FwLine *line, FwError *error)
{
    const size_t before = list->count;
    if (!append_numbers(list, line, error)) {
        return false;
    }
    if (list->rows++ == 0) {
        list->width = list->count;
        list->runs_on = line->text[strlen(line->text) - 1] == ',';
    }
    return list->runs_on || list->count - before == list->width ||
           FW_FAIL(error, FW_ERR_FORMAT, "\"%.*s\" has %zu numbers, but the first row has %zu",
                   FW_QUOTE(line), list->count - before, list->width);
}

static bool read_list(const FwText *text, size_t first, List *list, FwError *error)
{
    size_t end = text->count;
    while (end > first && !is_row(&text->lines[end - 1])) {
        end--;
    }
    for (const FwLine *line = text->lines + first; line < text->lines + end; line++) {
        if (!fw_line_is_comment(line) && !append_row(list, line, error)) {
            return FW_FAIL_AT(error, text, line);
        }
    }
    if (end < text->count) {
        fw_row_warn_if_lost(text, &text->lines[end], list->width);
    }
    if (first > 0 && list->runs_on && strpbrk(text->lines[first - 1].text, "{[") &&
        strchr(text->lines[first - 1].text, ',')) {
        return FW_FAIL_LINE(error, text, &text->lines[first - 1],
                            "the list of numbers must start on a line of its own");
    }
    return list->count > 0 || FW_FAIL(error, FW_ERR_FORMAT, "%s: it holds no samples", text->name);
}

/** The rate, if the rows are pairs whose first number is the time in seconds. Otherwise 0. */
static double rate_of_time_column(const List *list)
{
    if (list->width != 2 || list->rows < 2 || list->count != 2 * list->rows) {
        return 0;
    }
    for (size_t i = 2; i < list->count; i += 2) {
        if (list->values[i] < list->values[i - 2]) {
            return 0;
        }
    }
    const double seconds = list->values[list->count - 2] - list->values[0];
    return seconds > 0 ? fw_usual_rate_hz((double)(list->rows - 1) / seconds) : 0;
}

/** Some programs put the length or the rate on a bare line, where it would pass for a huge tap. */
static bool starts_with_a_count(const FwAudio *audio)
{
    const double first = audio->samples[0];
    const double others = fw_peak(audio->samples + 1, audio->frames - 1);
    return others > 0 && first > 8 * fmax(others, 1) &&
           (first == (double)(audio->frames - 1) || fw_usual_rate_hz(first) == first);
}

static bool take_samples(const FwText *text, size_t first, const List *list, FwSamples *samples,
                         FwError *error)
{
    const double timed_rate_hz = rate_of_time_column(list);
    const size_t stride = timed_rate_hz > 0 ? 2 : 1;
    if (list->width > stride && list->rows > 1 && !list->runs_on) {
        return FW_FAIL_LINE(error, text, &text->lines[first],
                            "the %zu numbers of a row could be channels, successive samples, or a "
                            "time and a sample; write one sample a line, or use a WAV file",
                            list->width);
    }
    const double rate_hz = timed_rate_hz > 0 ? timed_rate_hz : fw_header_rate_hz(text, first);
    samples->audio = fw_audio_new(rate_hz, 1, list->count / stride);
    samples->start_seconds = timed_rate_hz > 0 ? list->values[0] : 0;
    samples->form = "samples as text";
    for (size_t i = 0; i < samples->audio.frames; i++) {
        samples->audio.samples[i] = (float)list->values[stride * (i + 1) - 1];
    }
    return !starts_with_a_count(&samples->audio) ||
           FW_FAIL_LINE(error, text, &text->lines[first],
                        "%g looks like a length or a rate, not a sample; put # before it",
                        list->values[0]);
}

static bool apply_rew_header(const FwText *text, const RewHeader *header, FwSamples *samples,
                             FwError *error)
{
    FwAudio *audio = &samples->audio;
    if (header->frames != 0 && header->frames != (double)audio->frames) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "%s: it has %zu samples, but its header says %.0f; export it again",
                       text->name, audio->frames, header->frames);
    }
    const double rate_hz = 1 / header->interval_seconds;
    audio->rate_hz = fw_usual_rate_hz(rate_hz) > 0 ? fw_usual_rate_hz(rate_hz) : round(rate_hz);
    if (audio->rate_hz < FW_MIN_RATE_HZ || audio->rate_hz > FW_MAX_RATE_HZ) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: its rate of %g Hz is outside %d to %d Hz",
                       text->name, rate_hz, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    }
    samples->start_seconds = header->start_seconds;
    samples->form = "REW impulse response";
    const double scale = header->is_normalised && header->peak != 0 ? fabs(header->peak) : 1;
    if (scale * fw_peak(audio->samples, audio->frames) > FLT_MAX) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: its peak value is too large", text->name);
    }
    for (size_t i = 0; i < audio->frames; i++) {
        audio->samples[i] = (float)(scale * audio->samples[i]);
    }
    return true;
}

/** A number or two among other text is not a filter, but a file of some kind that is not known. */
static bool check_not_prose(const FwText *text, const List *list, FwError *error)
{
    enum {
        MOST_TITLES = 2
    };
    size_t others = 0;
    for (const FwLine *line = text->lines; line < text->lines + text->count; line++) {
        others += !fw_line_is_comment(line) && !is_row(line);
    }
    return others <= fw_max_size(list->count, MOST_TITLES) ||
           FW_FAIL(error, FW_ERR_FORMAT,
                   "%s: it is mostly other text, and no list of samples; it starts \"%.*s\"",
                   text->name, FW_QUOTE(&text->lines[0]));
}

bool fw_sample_text_read(const FwText *text, FwSamples *samples, FwError *error)
{
    RewHeader header = {0};
    size_t first = 0;
    while (first < text->count &&
           (read_rew_line(&text->lines[first], &header) || is_title(&text->lines[first]))) {
        first++;
    }
    List list = {0};
    const bool read =
        read_list(text, first, &list, error) && check_not_prose(text, &list, error) &&
        take_samples(text, first, &list, samples, error) &&
        (header.interval_seconds == 0 || apply_rew_header(text, &header, samples, error));
    free(list.values);
    return read;
}
