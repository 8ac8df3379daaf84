/*
 * What an input gives an output, in outline: how loud, how late and in which band. A feed is one
 * path that has a crossover filter of its own, or else all the other routes between the two.
 */
#pragma once

#include "engine/profile/route.h"

enum {
    FW_FEED_POINTS = 128
};

/** Spaced evenly in octaves, so that a plain sum over them is of pink noise. */
typedef struct FwFeedGrid {
    double hz[FW_FEED_POINTS];
} FwFeedGrid;

FwFeedGrid fw_feed_grid(double rate_hz);

typedef struct FwFeed {
    FwRoute route;  /**< The one that ranks highest, as feeds do. */
    bool corrected; /**< A path in it has a filter that bypass takes out. */
    bool bass_only;
    double power;
    double complex whole[FW_FEED_POINTS];     /**< From the input to the output. */
    double complex crossover[FW_FEED_POINTS]; /**< Of the route's crossover stages alone. */
} FwFeed;

/** Where a walk through an output's feeds has got to. Set `output` and zero the rest. */
typedef struct FwFeedCursor {
    size_t output;
    size_t input;
    FwRoute route;
} FwFeedCursor;

/** False after the last. Feeds that carry nothing are left out. */
bool fw_feed_next(const FwProfile *profile, const FwFeedGrid *grid, FwFeedCursor *cursor,
                  FwFeed *feed);

/** Whether the route is part of the feed. */
bool fw_feed_has(const FwFeed *feed, const FwRoute *route);

/** Any feed with more than bass ranks above all that have only bass. Then the louder does. */
bool fw_feed_outranks(const FwFeed *feed, const FwFeed *other);

/** The output's feed of the highest rank. False if it has none. */
bool fw_feed_find_main(const FwProfile *profile, const FwFeedGrid *grid, size_t output,
                       FwFeed *feed);

/** The greatest gain of a response between two frequencies. */
double fw_feed_peak(const FwFeedGrid *grid, const double complex *response, double low_hz,
                    double high_hz);

/**
 * The gain that makes the feed's crossover stages, `delay_frames` late, as loud as the whole feed
 * on pink noise, but with no higher a peak. It is negative if the rest inverts.
 */
double fw_feed_matching_gain(const FwFeed *feed, const FwFeedGrid *grid, size_t delay_frames,
                             double rate_hz);
