#include "engine/profile/level_bins.h"

#include "base/bounds.h"
#include "base/numbers.h"

#define LOWEST_BIN_HZ 5.0
#define CLOSEST_BINS_OCTAVES (1.0 / 13)
#define LARGEST_GAIN_DB 40.0
#define LONGEST_TIME_MS 60000.0

static bool check_axes(const FwLevelBins *table, FwError *error)
{
    double least_hz = LOWEST_BIN_HZ;
    for (size_t bin = 0; bin < table->bins; bin++) {
        if (!fw_is_within(table->hz[bin], least_hz, FW_MAX_RATE_HZ / 2.0)) {
            return FW_FAIL(error, FW_ERR_FORMAT,
                           "bin %zu is at %g Hz; bins start at %g Hz or more, and rise by at least "
                           "a twelfth of an octave",
                           bin + 1, table->hz[bin], LOWEST_BIN_HZ);
        }
        least_hz = table->hz[bin] * exp2(CLOSEST_BINS_OCTAVES);
    }
    double least_db = FW_SILENCE_DB;
    for (size_t row = 0; row < table->rows; row++) {
        if (!fw_is_within(table->level_db[row], least_db, -FW_SILENCE_DB)) {
            return FW_FAIL(error, FW_ERR_FORMAT, "row %zu is at %g dB; the levels must rise",
                           row + 1, table->level_db[row]);
        }
        least_db = table->level_db[row] + 0.01;
    }
    return true;
}

bool fw_level_bins_check(const FwLevelBins *table, FwError *error)
{
    if (table->bins < 2 || table->bins > FW_MAX_LEVEL_BINS || table->rows < 1 ||
        table->rows > FW_MAX_LEVEL_ROWS) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "a level table has 2 to %d bins and 1 to %d rows, not %zu and %zu",
                       FW_MAX_LEVEL_BINS, FW_MAX_LEVEL_ROWS, table->bins, table->rows);
    }
    if (!fw_is_within(table->attack_ms, 1, LONGEST_TIME_MS) ||
        !fw_is_within(table->release_ms, 1, LONGEST_TIME_MS)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "attack and release must be from 1 to %g ms",
                       LONGEST_TIME_MS);
    }
    if (!fw_is_within(table->noise_bandwidth_hz, FW_MIN_RATE_HZ / 2.0, FW_MAX_RATE_HZ / 2.0)) {
        return FW_FAIL(error, FW_ERR_FORMAT,
                       "the noise bandwidth, %g Hz, must be half the rate of the measurement",
                       table->noise_bandwidth_hz);
    }
    if (!fw_is_within(table->width_octaves, 0.25, 4) ||
        !fw_is_within(table->most_excess_db, 0, 60)) {
        return FW_FAIL(
            error, FW_ERR_FORMAT,
            "a bin's width must be from 0.25 to 4 octaves, and its excess from 0 to 60 dB");
    }
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t bin = 0; bin < table->bins; bin++) {
            if (!fw_is_within(table->gain_db[row][bin], -LARGEST_GAIN_DB, LARGEST_GAIN_DB)) {
                return FW_FAIL(error, FW_ERR_FORMAT,
                               "row %zu, bin %zu has a gain of %g dB; it must be within %g dB of 0",
                               row + 1, bin + 1, table->gain_db[row][bin], LARGEST_GAIN_DB);
            }
        }
    }
    return check_axes(table, error);
}

/* The last of the rising `values` that is at or below `value`; the first if there is none. */
static size_t last_not_above(const double *values, size_t count, double value)
{
    size_t low = 0;
    while (count > 1) {
        const size_t half = count / 2;
        low += values[low + half] <= value ? half : 0;
        count -= half;
    }
    return low;
}

double fw_level_bin_gain_db(const FwLevelBins *table, size_t bin, double level_db)
{
    const double *levels = table->level_db;
    const size_t row = last_not_above(levels, table->rows, level_db);
    const double below = table->gain_db[row][bin];
    if (row + 1 == table->rows || level_db <= levels[row]) {
        return below;
    }
    const double above = table->gain_db[row + 1][bin];
    return below + (above - below) * (level_db - levels[row]) / (levels[row + 1] - levels[row]);
}

double fw_level_bins_gain_db(const FwLevelBins *table, double hz, double level_db)
{
    const size_t bin = last_not_above(table->hz, table->bins, hz);
    const double below = fw_level_bin_gain_db(table, bin, level_db);
    if (bin + 1 == table->bins || hz <= table->hz[bin]) {
        return below;
    }
    const double above = fw_level_bin_gain_db(table, bin + 1, level_db);
    const double share = log(hz / table->hz[bin]) / log(table->hz[bin + 1] / table->hz[bin]);
    return below + (above - below) * share;
}

double fw_level_bins_most_extra_db(const FwLevelBins *table)
{
    double most_db = 0;
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t bin = 0; bin < table->bins; bin++) {
            most_db = fmax(most_db, table->gain_db[row][bin] - table->gain_db[0][bin]);
        }
    }
    return most_db;
}
