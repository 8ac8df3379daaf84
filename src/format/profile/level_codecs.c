#include "format/profile/level_codecs.h"

#include "engine/profile/level_bins.h"
#include "engine/profile/volterra.h"
#include "format/profile/json_fields.h"

#include <stdlib.h>
#include <string.h>

static bool read_axis(const json_t *object, const char *key, size_t most, double *values,
                      size_t *count, FwError *error)
{
    const json_t *array = fw_json_array(object, key, most, error);
    if (!array) {
        return false;
    }
    *count = json_array_size(array);
    return fw_json_numbers(array, values, *count, error) || FW_FAIL_IN(error, "\"%s\"", key);
}

static json_t *write_axis(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(array, json_real(values[i])) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

/* In the file a matrix is one row after another. In memory its rows are `row_bytes` apart. */
static bool read_matrix(const json_t *object, const char *key, size_t rows, size_t columns,
                        size_t row_bytes, void *matrix, FwError *error)
{
    size_t count = 0;
    float *floats = fw_json_floats(object, key, FW_MAX_TAPS, &count, error);
    if (!floats) {
        return false;
    }
    const bool fits = count == rows * columns;
    for (size_t row = 0; fits && row < rows; row++) {
        memcpy((char *)matrix + row * row_bytes, floats + row * columns, columns * sizeof *floats);
    }
    free(floats);
    return fits || FW_FAIL(error, FW_ERR_FORMAT, "\"%s\" has %zu numbers, not %zu rows of %zu", key,
                           count, rows, columns);
}

static json_t *write_matrix(size_t rows, size_t columns, size_t row_bytes, const void *matrix)
{
    float floats[FW_MAX_LEVEL_ROWS * FW_MAX_LEVEL_BINS];
    for (size_t row = 0; row < rows; row++) {
        memcpy(floats + row * columns, (const char *)matrix + row * row_bytes,
               columns * sizeof *floats);
    }
    return fw_json_from_floats(floats, rows * columns);
}

static bool read_level_bins(const json_t *object, FwStage *stage, FwError *error)
{
    FwLevelBins *table = calloc(1, sizeof *table);
    stage->level_bins = table;
    if (!table) {
        return FW_FAIL_MEMORY(error);
    }
    return read_axis(object, "hz", FW_MAX_LEVEL_BINS, table->hz, &table->bins, error) &&
           read_axis(object, "level_db", FW_MAX_LEVEL_ROWS, table->level_db, &table->rows, error) &&
           read_matrix(object, "gain_db", table->rows, table->bins, sizeof *table->gain_db,
                       table->gain_db, error) &&
           fw_json_number(object, "noise_bandwidth_hz", &table->noise_bandwidth_hz, error) &&
           fw_json_number(object, "width_octaves", &table->width_octaves, error) &&
           fw_json_number(object, "most_excess_db", &table->most_excess_db, error) &&
           fw_json_number(object, "attack_ms", &table->attack_ms, error) &&
           fw_json_number(object, "release_ms", &table->release_ms, error) &&
           fw_json_optional_switch(object, "linked", &table->linked, error);
}

static json_t *write_level_bins(const FwStage *stage)
{
    const FwLevelBins *table = stage->level_bins;
    return json_pack(
        "{sf sf sf sf sb sf so so so}", "width_octaves", table->width_octaves, "most_excess_db",
        table->most_excess_db, "attack_ms", table->attack_ms, "release_ms", table->release_ms,
        "linked", table->linked, "noise_bandwidth_hz", table->noise_bandwidth_hz, "hz",
        write_axis(table->hz, table->bins), "level_db", write_axis(table->level_db, table->rows),
        "gain_db", write_matrix(table->rows, table->bins, sizeof *table->gain_db, table->gain_db));
}

const FwStageCodec fw_level_bins_codec = {
    .keys = (const char *const[]){"type", "role", "hz", "level_db", "gain_db", "noise_bandwidth_hz",
                                  "width_octaves", "most_excess_db", "attack_ms", "release_ms",
                                  "linked", NULL},
    .read = read_level_bins,
    .write = write_level_bins,
};

static bool read_volterra(const json_t *object, FwStage *stage, FwError *error)
{
    FwVolterra *volterra = calloc(1, sizeof *volterra);
    stage->volterra = volterra;
    if (!volterra) {
        return FW_FAIL_MEMORY(error);
    }
    /* The check comes ahead of the weights, as it bounds `terms`. */
    return fw_json_number(object, "corner_hz", &volterra->corner_hz, error) &&
           fw_json_number(object, "pole_hz", &volterra->pole_hz, error) &&
           fw_json_number(object, "delay_ms", &volterra->delay_ms, error) &&
           fw_json_number(object, "ceiling_db", &volterra->ceiling_db, error) &&
           fw_json_count(object, "terms", &volterra->terms, error) &&
           fw_volterra_check(volterra, error) &&
           read_matrix(object, "weights", volterra->terms, volterra->terms,
                       sizeof *volterra->weights, volterra->weights, error);
}

static json_t *write_volterra(const FwStage *stage)
{
    const FwVolterra *volterra = stage->volterra;
    return json_pack("{sf sf sf sf sI so}", "corner_hz", volterra->corner_hz, "pole_hz",
                     volterra->pole_hz, "delay_ms", volterra->delay_ms, "ceiling_db",
                     volterra->ceiling_db, "terms", (json_int_t)volterra->terms, "weights",
                     write_matrix(volterra->terms, volterra->terms, sizeof *volterra->weights,
                                  volterra->weights));
}

const FwStageCodec fw_volterra_codec = {
    .keys = (const char *const[]){"type", "role", "corner_hz", "pole_hz", "delay_ms", "ceiling_db",
                                  "terms", "weights", NULL},
    .read = read_volterra,
    .write = write_volterra,
};
