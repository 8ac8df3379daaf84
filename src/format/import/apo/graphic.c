#include "format/import/apo/graphic.h"

#include "base/fft.h"
#include "base/log.h"
#include "base/numbers.h"
#include "engine/profile/stage.h"
#include "format/text/number.h"
#include "format/text/text.h"

#include <stdlib.h>

#define SHORTEST_SECONDS 0.04
#define LONGEST_SECONDS 1.3
#define TOLERANCE_DB 0.05
#define WARNING_DB 0.5
#define LOWEST_CHECKED_HZ 10.0
/** Errors this far below the peak are not worth more taps. */
#define CHECKED_RANGE_DB 80.0

enum {
    MOST_POINTS = 1 << 16,
    /** The transform is this many times the filter, so that the cepstrum hardly aliases. */
    OVERSAMPLING = 4,
};

typedef struct Point {
    FwNumber hz;
    FwNumber gain_db;
    size_t place;
} Point;

static bool take_point(const char **cursor, bool commas, Point *point)
{
    const FwNumberSyntax syntax = {.commas = commas};
    const char *text = *cursor;
    if (!fw_take_number(&text, syntax, &point->hz)) {
        return false;
    }
    fw_take_words(&text, "hz");
    text = fw_skip(text, ",");
    if (!fw_take_number(&text, syntax, &point->gain_db)) {
        return false;
    }
    fw_take_words(&text, "db");
    text = fw_skip_blanks(text);
    if (*text && !fw_is_one_of(*text, ";,#\"")) {
        return false;
    }
    *cursor = text;
    return true;
}

static bool read_points(const char *text, Point *points, size_t *count, FwError *error)
{
    while (!fw_is_at_end(&text)) {
        if (*count == MOST_POINTS) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "over the limit of %d points", MOST_POINTS);
        }
        Point *point = &points[*count];
        if (!take_point(&text, true, point) && !take_point(&text, false, point)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "point %zu is not a frequency and a gain",
                           *count + 1);
        }
        point->place = (*count)++;
    }
    return true;
}

static bool settle_thousands(Point *points, size_t count, FwError *error)
{
    FwMarks marks = {0};
    for (size_t i = 0; i < count; i++) {
        fw_marks_note(&marks, &points[i].hz, false);
        fw_marks_note(&marks, &points[i].gain_db, true);
    }
    for (size_t i = 0; i < count; i++) {
        const double previous_hz = i > 0 ? points[i - 1].hz.value : -1;
        if (!fw_marks_settle_rising(marks, &points[i].hz, previous_hz, &points[i].hz.value,
                                    error)) {
            return false;
        }
        if (points[i].hz.value < 0) {
            return FW_FAIL(error, FW_ERR_FORMAT, "point %zu has a negative frequency", i + 1);
        }
    }
    return true;
}

static int by_frequency(const void *left, const void *right)
{
    const Point *a = left;
    const Point *b = right;
    if (a->hz.value != b->hz.value) {
        return a->hz.value < b->hz.value ? -1 : 1;
    }
    return a->place < b->place ? -1 : 1;
}

bool fw_graphic_parse(const char *text, FwCurve *gain, FwError *error)
{
    FW_SCRATCH(scratch);
    Point *points = FW_TAKE(&scratch, Point, fw_min_size(strlen(text) + 1, MOST_POINTS));
    size_t count = 0;
    if (!read_points(text, points, &count, error) || !settle_thousands(points, count, error)) {
        return false;
    }
    qsort(points, count, sizeof *points, by_frequency);
    *gain = fw_curve_new(count);
    for (size_t i = 0; i < count; i++) {
        gain->hz[i] =
            i > 0 ? fw_frequency_after(gain->hz[i - 1], points[i].hz.value) : points[i].hz.value;
        gain->value[i] = points[i].gain_db.value;
    }
    return true;
}

/** Fills `taps`, and gives their greatest error in dB. */
static double fit(const FwCurve *gain, const FwAudio *taps)
{
    FW_SCRATCH(scratch);
    const size_t size = OVERSAMPLING * taps->frames;
    const size_t bins = fw_fft_bins(size);
    const double bin_hz = taps->rate_hz / (double)size;
    double *wanted = FW_TAKE(&scratch, double, bins);
    double peak = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        wanted[bin] = fw_db_to_gain(fw_curve_at(gain, (double)bin * bin_hz));
        peak = fmax(peak, wanted[bin]);
    }

    const double *impulse =
        fw_fft_inverse(&scratch, fw_minimum_phase(&scratch, wanted, size), size);
    const double fade_frames = (double)taps->frames / 4;
    for (size_t i = 0; i < taps->frames; i++) {
        const double fade = fw_raised_cosine((double)(taps->frames - i) / fade_frames);
        taps->samples[i] = (float)(impulse[i] * fade);
    }

    const double complex *achieved = fw_fft_float(&scratch, taps->samples, taps->frames, size);
    const double least_checked = peak * fw_db_to_gain(-CHECKED_RANGE_DB);
    double error_db = 0;
    for (size_t bin = (size_t)ceil(LOWEST_CHECKED_HZ / bin_hz); bin < bins; bin++) {
        if (wanted[bin] > least_checked) {
            error_db = fmax(error_db, fabs(fw_gain_to_db(cabs(achieved[bin]) / wanted[bin])));
        }
    }
    return error_db;
}

bool fw_graphic_taps(const FwCurve *gain, double rate_hz, FwAudio *taps, FwError *error)
{
    for (size_t i = 0; i < gain->count; i++) {
        if (fabs(gain->value[i]) > FW_MAX_STAGE_GAIN_DB) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%g dB at %g Hz is beyond the limit of %d dB",
                           gain->value[i], gain->hz[i], FW_MAX_STAGE_GAIN_DB);
        }
    }
    const size_t longest = fw_seconds_to_frames(LONGEST_SECONDS, rate_hz);
    *taps = fw_audio_new(rate_hz, 1, fw_next_power_of_two((size_t)(SHORTEST_SECONDS * rate_hz)));
    double error_db;
    while ((error_db = fit(gain, taps)) > TOLERANCE_DB && taps->frames < longest) {
        const size_t frames = 2 * taps->frames;
        fw_audio_free(taps);
        *taps = fw_audio_new(rate_hz, 1, frames);
    }
    if (error_db > WARNING_DB) {
        fw_log_warning("the graphic equaliser is too steep to follow closer than %.1f dB",
                       error_db);
    }
    return true;
}
