#include "design/nonlinear/level_headroom.h"

#include "base/log.h"
#include "design/nonlinear/nonlinear_stages.h"

#define POINTS_PER_OCTAVE 24

FwLevelBins fw_level_bins_outline(const FwLevelOptions *options, double measured_rate_hz)
{
    return (FwLevelBins){
        .noise_bandwidth_hz = measured_rate_hz / 2,
        .width_octaves = options->bin_width_octaves,
        .most_excess_db = options->bin_excess_db,
        .attack_ms = options->attack_ms,
        .release_ms = options->release_ms,
        .linked = options->link,
    };
}

/* The channel's table, or for a channel that has none, a table that does nothing. */
static FwLevelBins table_of(const FwChannel *channel)
{
    const FwStage *stage = fw_nonlinear_find(channel, FW_STAGE_LEVEL_BINS);
    if (stage) {
        return *stage->level_bins;
    }
    FwLevelBins table =
        fw_level_bins_outline(&channel->options->level, channel->nonlinear->rate_hz);
    table.rows = 1;
    table.hz[table.bins++] = 100;
    table.hz[table.bins++] = 1000;
    table.linked = false;
    return table;
}

/* How far the engine's response to any row, ripple and all, rises above that for quiet sound. */
static double room_needed_db(const FwLevelBins *table, double rate_hz)
{
    FW_SCRATCH(scratch);
    FwCurve grid = fw_curve_new_octaves(table->hz[0] / 2, rate_hz / 2, POINTS_PER_OCTAVE);
    double complex *response = FW_TAKE(&scratch, double complex, grid.count);
    double peak_db = table->gain_db[0][0] + fw_level_bins_most_extra_db(table);
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t i = 0; i < grid.count; i++) {
            response[i] = 1;
        }
        fw_level_bins_respond(table, table->level_db[row], rate_hz, grid.hz, grid.count, response);
        for (size_t i = 0; i < grid.count; i++) {
            peak_db = fmax(peak_db, fw_gain_to_db(cabs(response[i])));
        }
    }
    fw_curve_free(&grid);
    return peak_db - table->gain_db[0][0];
}

/* A quieter output needs each row's correction only at an input that is louder by as much. */
static void turn_down(FwLevelBins *table, double by_db)
{
    for (size_t row = 0; row < table->rows; row++) {
        table->level_db[row] += by_db;
        for (size_t bin = 0; bin < table->bins; bin++) {
            table->gain_db[row][bin] -= (float)by_db;
        }
    }
}

bool fw_share_level_headroom(FwChannel *channels, size_t count, FwError *error)
{
    double room_db = 0;
    bool needed = false;
    for (size_t i = 0; i < count; i++) {
        const FwLevelBins table = table_of(&channels[i]);
        needed = needed || table.rows > 1;
        room_db = fmax(room_db, room_needed_db(&table, channels[i].nonlinear->rate_hz));
    }
    for (size_t i = 0; i < count; i++) {
        FwLevelBins table = table_of(&channels[i]);
        turn_down(&table, room_db + table.gain_db[0][0]);
        if (!(needed ? fw_nonlinear_replace(&channels[i], fw_stage_level_bins(&table), error)
                     : fw_nonlinear_remove(&channels[i], FW_STAGE_LEVEL_BINS, error))) {
            return false;
        }
    }
    if (needed) {
        fw_log_info("level bins turn quiet sound down by %.1f dB, to have that much to give",
                    room_db);
    }
    return true;
}
