/* The report on a profile, for the command line and for the daemon's job alike. */
#pragma once

#include "design/design.h"
#include "report/verified_sum.h"

typedef struct FwReportRequest {
    const char *name; /**< The profile's, for the title. */
    /** With any layout laid over it. Its notes give the band, the target and the microphone. */
    const FwProfile *profile;
    /** By output. Either may be NULL, and any loudspeaker may have no positions. */
    const FwLoudspeaker *before;
    const FwLoudspeaker *verified;
    size_t loudspeaker_count;
    /** If set, its target and its microphone are used instead, each unless it is empty. */
    const FwDesignOptions *instead;
    /** By output: the places of `verified` again, without the correction. May be NULL. */
    const FwLoudspeaker *uncorrected;
    const FwVerifiedSum *sums; /**< At the place of `uncorrected`. */
    size_t sum_count;
} FwReportRequest;

/** Offline. Writes the HTML file whole or not at all. */
bool fw_report_save(const FwReportRequest *request, const char *path, FwError *error);
