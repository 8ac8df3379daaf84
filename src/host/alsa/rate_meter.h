/*
 * Tells a stream's true rate from its position and the system's clock. All of it is realtime.
 *
 * A position is never early, and is late by at most the card's step and some jitter. So all
 * sightings lie in a band of that width about the true rate's line, and a rate is ruled out once
 * they no longer fit into its band. Each sighting is timed on both sides, so that a thread which
 * was kept waiting rules out nothing.
 */
#pragma once

#include "host/rates.h"

/** Where the line through all sightings may start, in frames. It may if `least` <= `most`. */
typedef struct FwRateBand {
    double least;
    double most;
    bool ruled_out;
} FwRateBand;

typedef struct FwRateMeter {
    unsigned nominal_hz;
    double period_frames;
    double jitter_seconds; /**< It grows after each false alarm. */
    bool stepless;         /**< The card shows positions within a period. */

    unsigned rate_hz; /**< 0 while it is not known. */
    bool doubted;     /**< The nominal rate was ruled out, while the stream moved. */
    FwRateBand bands[FW_STANDARD_RATE_COUNT + 1]; /**< The last is the nominal rate's. */
    double start_seconds;
    double last_seconds;
    double moved_seconds;
    double position;
} FwRateMeter;

/** With `trusted`, the rate is the nominal one until that is ruled out. */
FwRateMeter fw_rate_meter(unsigned nominal_hz, size_t period_frames, bool trusted,
                          double now_seconds);

/** The position has jumped, or there is news that the rate may have. */
void fw_rate_meter_restart(FwRateMeter *meter, bool trusted, double now_seconds);

/** The position was read between these two times. A few sightings a period are best. */
void fw_rate_meter_sight(FwRateMeter *meter, double before_seconds, double position,
                         double after_seconds);

bool fw_rate_meter_is_stalled(const FwRateMeter *meter);

/** Whether the sightings since it last started afresh fit this standard or nominal rate. */
bool fw_rate_meter_allows(const FwRateMeter *meter, unsigned rate_hz);
