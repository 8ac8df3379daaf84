/* The loudspeakers with their new filters, while their gains, delays and polarities are chosen. */
#pragma once

#include "design/channel.h"
#include "design/system/seats.h"
#include "design/system/system.h"

/** Only the differences between outputs matter. */
typedef struct FwOffset {
    double gain_db;
    double lag_frames; /**< The filter's own latency included. */
    bool inverted;
} FwOffset;

typedef struct FwCorrected {
    const FwSystem *system;
    const FwSeats *seats;
    const FwChannel *channels;
    FwSet designed;
    /** The designed outputs' filters, advanced by their latency. */
    double complex *filters[FW_MAX_CHANNELS];
    double latency_frames[FW_MAX_CHANNELS];
    FwOffset offsets[FW_MAX_CHANNELS];
} FwCorrected;

/**
 * Takes the designed channels' filters, in place of any that it had. A filter is timed against the
 * one that it replaces or against its counterpart's, as its own greatest tap may be any of several.
 */
void fw_corrected_take_filters(FwScratch *scratch, FwCorrected *corrected);

/** What these outputs are sent of the signal. A signal with no inputs is sent whole to each. */
FwDrive fw_corrected_drive(FwScratch *scratch, const FwCorrected *corrected, FwSet outputs,
                           FwSignal signal);

/** A power on the grid as a smoothed level over what `lowest` aims at, where its band begins. */
double *fw_corrected_miss_db(FwScratch *scratch, const FwCorrected *corrected, const double *power,
                             size_t lowest, double octaves);

/** When the output's direct sound reaches the first seat. */
double fw_corrected_arrival_frames(const FwCorrected *corrected, size_t output);

void fw_corrected_move(FwCorrected *corrected, FwSet outputs, FwOffset by);
