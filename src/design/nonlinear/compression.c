#include "design/nonlinear/compression.h"

#include "base/numbers.h"
#include "measure/spectrum/smoothing.h"

#define LOWEST_HZ 10.0
#define POINTS_PER_OCTAVE 12.0

/* Below this, noise adds so much power of its own that a row says nothing at that frequency. */
#define LEAST_SNR_DB 18.0

/* A step between rows that is under this many standard errors is put down to noise. */
#define SIGNIFICANCE 2.0

#define SEARCH_STEP_DB 0.25

static bool is_usable(const FwMeasuredLevel *level, FwRange range_db)
{
    const double tolerance_db = 0.01;
    const bool any = range_db.low == 0 && range_db.high == 0;
    return !level->lost && isfinite(level->level_dbfs) &&
           (any || (level->level_dbfs > range_db.low - tolerance_db &&
                    level->level_dbfs < range_db.high + tolerance_db));
}

static FwCompression choose_rows(const FwMeasurement *measurement, FwRange range_db)
{
    FwCompression chosen = {0};
    for (size_t row = 0; row < measurement->response.channels; row++) {
        const FwMeasuredLevel *level = &measurement->levels[row];
        if (is_usable(level, range_db) &&
            (chosen.rows == 0 || level->level_dbfs > chosen.level_db[chosen.rows - 1])) {
            chosen.source_row[chosen.rows] = row;
            chosen.level_db[chosen.rows++] = level->level_dbfs;
        }
    }
    return chosen;
}

size_t fw_ladder_rows(const FwMeasurement *measurement, FwRange range_db)
{
    return choose_rows(measurement, range_db).rows;
}

const FwMeasurement *fw_ladder_find(FwLoudspeaker loudspeaker, FwRange range_db, FwError *error)
{
    const FwMeasurement *best = NULL;
    double best_db = -INFINITY;
    bool several_levels = false;
    for (size_t i = 0; i < loudspeaker.position_count; i++) {
        const FwMeasurement *position = loudspeaker.positions[i];
        const FwCompression chosen = choose_rows(position, range_db);
        several_levels = several_levels || position->response.channels > 1;
        if (chosen.rows > 1 && chosen.level_db[chosen.rows - 1] >= best_db) {
            best = position;
            best_db = chosen.level_db[chosen.rows - 1];
        }
    }
    if (!best) {
        fw_error_set(error, FW_ERR_REFUSED, "%s",
                     several_levels
                         ? "fewer than two of the ladder's levels are known, clear of the noise "
                           "and within level-range; measure louder, or widen the range"
                         : "this method needs a ladder of levels; measure with the stimulus mls "
                           "and levels such as -36:-12:6");
    }
    return best;
}

/* The standard error of a smoothed level: noise averages out over the bins that are smoothed. */
static double uncertainty_db(const FwMeasurement *ladder, size_t row, double hz, double octaves)
{
    const FwCurve *snr = &ladder->levels[row].snr;
    if (snr->count == 0) {
        return 0;
    }
    const double snr_db = fw_curve_at(snr, hz);
    const double seconds = (double)ladder->response.frames / ladder->response.rate_hz;
    const double bins = fmax(hz * octaves * M_LN2 * seconds, 1);
    return snr_db < LEAST_SNR_DB ? INFINITY : 20 / M_LN10 * fw_db_to_gain(-snr_db) / sqrt(2 * bins);
}

/*
 * Turns levels into changes. It starts from the loudest row, which is the clearest, and moves
 * towards each quieter row only as far as the step stands out from that row's noise.
 */
static void subtract_quiet_level(FwCompression *compression, const FwMeasurement *ladder,
                                 size_t point, double octaves)
{
    const double hz = compression->change[0].hz[point];
    double level_db = compression->change[compression->rows - 1].value[point];
    for (size_t row = compression->rows - 1; row-- > 0;) {
        double *value = &compression->change[row].value[point];
        const double step_db = *value - level_db;
        const double doubt_db =
            SIGNIFICANCE * uncertainty_db(ladder, compression->source_row[row], hz, octaves);
        level_db += fabs(step_db) > doubt_db ? step_db - fw_square(doubt_db) / step_db : 0;
        *value = level_db;
    }
    for (size_t row = 0; row < compression->rows; row++) {
        compression->change[row].value[point] -= level_db;
    }
}

FwCompression fw_compression_of(const FwMeasurement *ladder, FwRange range_db, double octaves)
{
    const FwAudio *responses = &ladder->response;
    FwCompression compression = choose_rows(ladder, range_db);
    for (size_t row = 0; row < compression.rows; row++) {
        compression.change[row] = fw_smoothed_response(
            fw_audio_channel(responses, compression.source_row[row]), responses->frames,
            responses->rate_hz, LOWEST_HZ, responses->rate_hz / 2, POINTS_PER_OCTAVE, octaves);
    }
    for (size_t point = 0; point < compression.change[0].count; point++) {
        subtract_quiet_level(&compression, ladder, point, octaves);
    }
    return compression;
}

void fw_compression_free(FwCompression *compression)
{
    for (size_t row = 0; row < compression->rows; row++) {
        fw_curve_free(&compression->change[row]);
    }
}

/* The slope of the straight line from `row` to the next. */
static double chord(const FwCompression *compression, double hz, size_t row)
{
    const FwCurve *change = compression->change + row;
    return (fw_curve_at(change + 1, hz) - fw_curve_at(change, hz)) /
           (compression->level_db[row + 1] - compression->level_db[row]);
}

/* The harmonic mean of the chords to each side, with which a cubic never overshoots its rows. */
static double inner_slope(const FwCompression *compression, double hz, size_t row)
{
    const double above = chord(compression, hz, row);
    const double below = row > 0 ? chord(compression, hz, row - 1) : 0;
    return below * above > 0 ? 2 * below * above / (below + above) : 0;
}

/* The last piece is a parabola. */
static double slope(const FwCompression *compression, double hz, size_t row)
{
    return row + 1 < compression->rows
               ? inner_slope(compression, hz, row)
               : 2 * chord(compression, hz, row - 1) - inner_slope(compression, hz, row - 1);
}

/* Compression grows with power, so a straight line between rows 6 dB apart would overstate it. */
double fw_compression_at(const FwCompression *compression, double hz, double level_db)
{
    const double *levels = compression->level_db;
    size_t row = 0;
    while (row + 2 < compression->rows && level_db > levels[row + 1]) {
        row++;
    }
    const double span_db = levels[row + 1] - levels[row];
    const double t = fw_clamp((level_db - levels[row]) / span_db, 0, 1);
    const double straight = chord(compression, hz, row);
    const double bend = (1 - t) * (slope(compression, hz, row) - straight) -
                        t * (slope(compression, hz, row + 1) - straight);
    return fw_curve_at(&compression->change[row], hz) + span_db * t * (straight + (1 - t) * bend);
}

/* Walks out from no gain, so that where more drive gives no more sound the least drive is found. */
double fw_compression_undo_db(const FwCompression *compression, double hz, double level_db,
                              double limit_db)
{
    double excess_db = fw_compression_at(compression, hz, level_db);
    const double step_db = copysign(SEARCH_STEP_DB, -excess_db);
    double gain_db = 0;
    while (excess_db != 0 && fabs(gain_db) < limit_db) {
        const double next_db = gain_db + step_db;
        const double next_excess_db =
            next_db + fw_compression_at(compression, hz, level_db + next_db);
        if (next_excess_db * excess_db <= 0) {
            gain_db += step_db * excess_db / (excess_db - next_excess_db);
            break;
        }
        gain_db = next_db;
        excess_db = next_excess_db;
    }
    return fw_clamp(gain_db, -limit_db, limit_db);
}
