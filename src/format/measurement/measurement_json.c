#include "format/measurement/measurement_json.h"

#include "base/numbers.h"
#include "base/utf8.h"
#include "format/profile/json_fields.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_CURVE_POINTS = 4096,
    MOST_CROSSOVER_TAPS = 4 * FW_MAX_TAPS,
    MOST_KERNEL_LENGTH = 1024,
    MOST_KERNEL_ROWS = 1 + 128,
};

/** A number in a struct. One that may be unknown is NAN there, and left out of the JSON. */
typedef struct Field {
    const char *key;
    size_t offset;
    double low;
    double high;
} Field;

static const Field measurement_fields[] = {
    {"start_seconds", offsetof(FwMeasurement, start_seconds), -1e6, 1e6},
    {"arrival_seconds", offsetof(FwMeasurement, arrival_seconds), -1e6, 1e6},
    {"drift_ppm", offsetof(FwMeasurement, drift_ppm), -1e6, 1e6},
    {"low_hz", offsetof(FwMeasurement, low_hz), 0, FW_MAX_RATE_HZ},
    {"high_hz", offsetof(FwMeasurement, high_hz), 0, FW_MAX_RATE_HZ},
    {"weight", offsetof(FwMeasurement, weight), 0, 1e6},
    {"received_dbfs", offsetof(FwMeasurement, line_up.level_dbfs), -1e3, 1e3},
    {"noise_dbfs", offsetof(FwMeasurement, line_up.noise_dbfs), -1e3, 1e3},
    {"headroom_db", offsetof(FwMeasurement, line_up.headroom_db), -1e3, 1e3},
    {"spl_db", offsetof(FwMeasurement, line_up.spl_db), -1e3, 1e3},
    {"spl_dba", offsetof(FwMeasurement, line_up.spl_dba), -1e3, 1e3},
    {"hum_hz", offsetof(FwMeasurement, line_up.hum_hz), 0, 1e3},
    {"hum_dbfs", offsetof(FwMeasurement, line_up.hum_dbfs), -1e3, 1e3},
    {0},
};

static const Field level_fields[] = {
    {"level_dbfs", offsetof(FwMeasuredLevel, level_dbfs), FW_SILENCE_DB, 100},
    {0},
};

static const Field kernel_fields[] = {
    {"rate_hz", offsetof(FwVolterraKernels, rate_hz), 1, FW_MAX_RATE_HZ},
    {"low_hz", offsetof(FwVolterraKernels, low_hz), 0, FW_MAX_RATE_HZ},
    {"high_hz", offsetof(FwVolterraKernels, high_hz), 0, FW_MAX_RATE_HZ},
    {"peak_db", offsetof(FwVolterraKernels, peak_db), FW_SILENCE_DB, 100},
    {0},
};

/** In the order of fw_level_curve(). */
static const char *const curve_keys[FW_LEVEL_CURVES] = {
    "snr", "coherence", "harmonic_2", "harmonic_3", "harmonic_4", "harmonic_5", "thd",
};

/** In the order of FwTimeBase. */
static const char *const time_base_names[] = {"unknown", "common", "own", NULL};

static void write_fields(json_t *object, const Field *fields, const void *values)
{
    for (; fields->key; fields++) {
        const double value = *(const double *)((const char *)values + fields->offset);
        if (isfinite(value)) {
            json_object_set_new(object, fields->key, json_real(value));
        }
    }
}

static bool read_fields(const json_t *object, const Field *fields, void *values, FwError *error)
{
    for (; fields->key; fields++) {
        double *value = (double *)((char *)values + fields->offset);
        if (!fw_json_optional_number(object, fields->key, value, error)) {
            return false;
        }
        if (*value < fields->low || *value > fields->high) {
            return FW_FAIL(error, FW_ERR_FORMAT, "\"%s\" cannot be %g", fields->key, *value);
        }
    }
    return true;
}

static json_t *write_curve(const FwCurve *curve)
{
    const double precision = 1e4;
    json_t *points = json_array();
    for (size_t i = 0; i < curve->count; i++) {
        json_array_append_new(points, json_pack("[ff]", round(curve->hz[i] * precision) / precision,
                                                round(curve->value[i] * precision) / precision));
    }
    return points;
}

static bool read_curve(const json_t *object, const char *key, FwCurve *curve, FwError *error)
{
    const json_t *points = fw_json_array(object, key, MOST_CURVE_POINTS, error);
    if (!points) {
        return false;
    }
    *curve = fw_curve_new(json_array_size(points));
    for (size_t i = 0; i < curve->count; i++) {
        double point[2];
        if (!fw_json_numbers(json_array_get(points, i), point, 2, error)) {
            return FW_FAIL_IN(error, "%s", key);
        }
        if (point[0] <= (i ? curve->hz[i - 1] : 0) || fabs(point[1]) > 1e3) {
            return FW_FAIL(error, FW_ERR_FORMAT, "%s: point %zu is out of order or out of range",
                           key, i + 1);
        }
        curve->hz[i] = point[0];
        curve->value[i] = point[1];
    }
    return true;
}

static json_t *write_level(const FwMeasurement *measurement, size_t index)
{
    FwMeasuredLevel *level = &measurement->levels[index];
    json_t *object = json_object();
    write_fields(object, level_fields, level);
    json_object_set_new(object, "lost", json_boolean(level->lost));
    if (level->snr.count) {
        json_object_set_new(object, "snr_db", json_real(fw_measurement_snr_db(measurement, index)));
    }
    for (size_t c = 0; c < FW_LEVEL_CURVES; c++) {
        if (fw_level_curve(level, c)->count) {
            json_object_set_new(object, curve_keys[c], write_curve(fw_level_curve(level, c)));
        }
    }
    return object;
}

static bool read_level(const json_t *object, FwMeasuredLevel *level, FwError *error)
{
    for (size_t c = 0; c < FW_LEVEL_CURVES; c++) {
        if (json_object_get(object, curve_keys[c]) &&
            !read_curve(object, curve_keys[c], fw_level_curve(level, c), error)) {
            return false;
        }
    }
    return read_fields(object, level_fields, level, error) &&
           fw_json_optional_switch(object, "lost", &level->lost, error);
}

static bool read_levels(FwMeasurement *measurement, const json_t *object, FwError *error)
{
    const size_t count = measurement->response.channels;
    const json_t *list = fw_json_array(object, "levels", FW_MAX_LEVELS, error);
    size_t main_channel = 0;
    if (!list || !fw_json_count(object, "main_channel", &main_channel, error)) {
        return false;
    }
    if (json_array_size(list) != count || main_channel < 1 || main_channel > count) {
        return FW_FAIL(error, FW_ERR_FORMAT, "its levels do not match the file's %zu channels",
                       count);
    }
    measurement->main_level = main_channel - 1;
    FwMeasuredLevel *levels = measurement->levels;
    for (size_t i = 0; i < count; i++) {
        if (!read_level(json_array_get(list, i), &levels[i], error)) {
            return FW_FAIL_IN(error, "level %zu", i + 1);
        }
        if (i > 0 && !(levels[i].level_dbfs > levels[i - 1].level_dbfs)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "level %zu is not above the one before", i + 1);
        }
    }
    return true;
}

static json_t *write_kernels(const FwVolterraKernels *kernels)
{
    json_t *object =
        json_pack("{sIso}", "length", (json_int_t)kernels->length, "taps",
                  fw_json_from_floats(kernels->taps, (1 + kernels->spread) * kernels->length));
    write_fields(object, kernel_fields, kernels);
    return object;
}

static bool read_kernels(const json_t *object, FwVolterraKernels *kernels, FwError *error)
{
    size_t count = 0;
    if (!read_fields(object, kernel_fields, kernels, error) ||
        !fw_json_count(object, "length", &kernels->length, error)) {
        return FW_FAIL_IN(error, "kernels");
    }
    kernels->taps =
        fw_json_floats(object, "taps", MOST_KERNEL_LENGTH * MOST_KERNEL_ROWS, &count, error);
    if (!kernels->taps) {
        return FW_FAIL_IN(error, "kernels");
    }
    const size_t rows = kernels->length ? count / kernels->length : 0;
    if (rows < 2 || rows > MOST_KERNEL_ROWS || kernels->length > MOST_KERNEL_LENGTH ||
        rows * kernels->length != count) {
        return FW_FAIL(error, FW_ERR_FORMAT, "kernels: %zu taps do not make rows of %zu", count,
                       kernels->length);
    }
    if (!(kernels->low_hz > 0 && kernels->low_hz < kernels->high_hz &&
          kernels->high_hz <= kernels->rate_hz / 2) ||
        !isfinite(fw_mean_square(kernels->taps, count))) {
        return FW_FAIL(error, FW_ERR_FORMAT, "kernels: the band or a tap is impossible");
    }
    kernels->spread = rows - 1;
    return true;
}

static json_t *write_reference(const FwTimingReference *reference)
{
    json_t *object =
        json_pack("{sisf}", "output", reference->output, "seconds", reference->seconds);
    if (reference->in_bass) {
        json_object_set_new(
            object, "bass",
            fw_json_from_floats(reference->signature, FW_COUNT(reference->signature)));
    }
    return object;
}

static bool read_reference(const json_t *object, FwTimingReference *reference, FwError *error)
{
    size_t output;
    if (!fw_json_count(object, "output", &output, error) ||
        !fw_json_number(object, "seconds", &reference->seconds, error)) {
        return FW_FAIL_IN(error, "reference");
    }
    reference->output = (int)fw_min_size(output, FW_MAX_CHANNELS + 1);
    reference->in_bass = json_object_get(object, "bass") != NULL;
    size_t count = 0;
    float *signature =
        reference->in_bass
            ? fw_json_floats(object, "bass", FW_COUNT(reference->signature), &count, NULL)
            : NULL;
    const bool is_whole = signature && count == FW_COUNT(reference->signature) &&
                          isfinite(fw_mean_square(signature, count));
    if (is_whole) {
        memcpy(reference->signature, signature, sizeof reference->signature);
    }
    free(signature);
    return (output <= FW_MAX_CHANNELS && fabs(reference->seconds) <= 1e6 &&
            is_whole == reference->in_bass) ||
           FW_FAIL(error, FW_ERR_FORMAT,
                   "reference: the output, the time or the bass is impossible");
}

json_t *fw_measurement_describe(const FwMeasurement *measurement)
{
    json_t *object =
        json_pack("{sssfsbsI}", "origin", measurement->origin, "rate_hz",
                  measurement->response.rate_hz, "magnitude_only", measurement->magnitude_only,
                  "main_channel", (json_int_t)measurement->main_level + 1);
    write_fields(object, measurement_fields, measurement);
    if (measurement->time_base != FW_TIME_UNKNOWN) {
        json_object_set_new(object, "time_base",
                            json_string(time_base_names[measurement->time_base]));
    }
    json_t *levels = json_array();
    for (size_t i = 0; i < measurement->response.channels; i++) {
        json_array_append_new(levels, write_level(measurement, i));
    }
    json_object_set_new(object, "levels", levels);
    return object;
}

json_t *fw_measurement_to_json(const FwMeasurement *measurement)
{
    json_t *object = fw_measurement_describe(measurement);
    if (measurement->kernels.taps) {
        json_object_set_new(object, "kernels", write_kernels(&measurement->kernels));
    }
    if (measurement->reference.output) {
        json_object_set_new(object, "reference", write_reference(&measurement->reference));
    }
    const FwAudio *through = &measurement->through;
    if (through->frames > 0) {
        json_object_set_new(object, "through",
                            fw_json_from_floats(through->samples, through->frames));
    }
    return object;
}

/** How the take was made: on which time base, and through which crossover. */
static bool read_path(FwMeasurement *measurement, const json_t *object, FwError *error)
{
    size_t time_base = FW_TIME_UNKNOWN;
    if (json_object_get(object, "time_base") &&
        !fw_json_choice(object, "time_base", time_base_names, &time_base, error)) {
        return false;
    }
    measurement->time_base = (FwTimeBase)time_base;
    if (!json_object_get(object, "through")) {
        return true;
    }
    FwAudio *through = &measurement->through;
    *through = (FwAudio){measurement->response.rate_hz, .channels = 1};
    through->samples =
        fw_json_floats(object, "through", MOST_CROSSOVER_TAPS, &through->frames, error);
    if (!through->samples) {
        return false;
    }
    const double power = fw_mean_square(through->samples, through->frames);
    return (power > 0 && isfinite(power)) ||
           FW_FAIL(error, FW_ERR_FORMAT, "\"through\" is silent or not finite");
}

bool fw_measurement_from_json(FwMeasurement *measurement, const json_t *object, FwError *error)
{
    const char *origin = json_string_value(json_object_get(object, "origin"));
    snprintf(measurement->origin, FW_ORIGIN_SIZE, "%s", origin ? origin : "");
    fw_utf8_make_printable(measurement->origin);

    const json_t *kernels = json_object_get(object, "kernels");
    const json_t *reference = json_object_get(object, "reference");
    if (!read_fields(object, measurement_fields, measurement, error) ||
        !fw_json_optional_switch(object, "magnitude_only", &measurement->magnitude_only, error) ||
        !read_levels(measurement, object, error) || !read_path(measurement, object, error) ||
        (reference && !read_reference(reference, &measurement->reference, error)) ||
        (kernels && !read_kernels(kernels, &measurement->kernels, error))) {
        return false;
    }
    const double arrival = fw_measurement_arrival_frames(measurement);
    if (arrival < -1 || arrival >= (double)measurement->response.frames) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the arrival lies outside the response");
    }
    return true;
}
