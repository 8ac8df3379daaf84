/* How a loudspeaker's response changes with level, from a ladder of measurements. */
#pragma once

#include "base/setting.h"
#include "design/loudspeaker.h"

/** Each row's gain over the loudspeaker's gain for quiet sound, by frequency. */
typedef struct FwCompression {
    size_t rows; /**< Those of the ladder that are in range and not lost in noise. */
    size_t source_row[FW_MAX_LEVELS];
    double level_db[FW_MAX_LEVELS];
    FwCurve change[FW_MAX_LEVELS]; /**< All at the same frequencies. */
} FwCompression;

/** How many rows of the measurement can be used. Two or more make it a ladder. */
size_t fw_ladder_rows(const FwMeasurement *measurement, FwRange range_db);

/** The ladder that goes highest, and of those the latest. Fails if there is none. */
const FwMeasurement *fw_ladder_find(FwLoudspeaker loudspeaker, FwRange range_db, FwError *error);

/** Smoothed over `octaves`. A change that noise could explain is taken to be none. */
FwCompression fw_compression_of(const FwMeasurement *ladder, FwRange range_db, double octaves);
void fw_compression_free(FwCompression *compression);

/** The change at any level: a smooth curve through the rows that holds beyond them. */
double fw_compression_at(const FwCompression *compression, double hz, double level_db);

/**
 * The gain that makes a signal at `level_db` come out as if there were no compression. It allows
 * for the further compression that the gain itself causes. It is within `limit_db` of 0.
 */
double fw_compression_undo_db(const FwCompression *compression, double hz, double level_db,
                              double limit_db);
