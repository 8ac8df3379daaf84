/* A profile's stages, taken apart so that each band and biquad can be marked by itself. */
#pragma once

#include "engine/profile/profile.h"
#include "format/import/crossovers/passband.h"

/** Those of one input, path or output. */
typedef struct FwMarkedSeries {
    FwStage *sections; /**< They point into the profile. One that is marked has the role. */
    size_t count;
    FwGridResponse response; /**< Of all together. */
} FwMarkedSeries;

/** One for each of the profile's places, in their order. */
FwMarkedSeries *fw_sections_take_apart(FwScratch *scratch, const FwProfile *profile,
                                       const FwPassbandGrid *grid);

/** Gives the profile's stages the marks, and splits one that is marked only in part. */
bool fw_sections_put_back(const FwMarkedSeries *marked, FwProfile *profile, FwError *error);

/** The series that one route passes: its input's, its path's or a wire, and its output's. */
typedef struct FwMarkedRoute {
    FwMarkedSeries *series[3];
    double factor;
} FwMarkedRoute;

FwGridResponse fw_marked_route_response(const FwMarkedRoute *route);

/**
 * Peaks and shelves blur a corner, and the bands that make it say better where it is. Gives their
 * frequency, or 0 if no band makes it.
 */
double fw_marked_route_band_hz(const FwMarkedRoute *route, const FwPassbandGrid *grid,
                               FwCutSide side, double corner_hz);

/** Marks the fewest sections that cut this side off much as all together do. */
void fw_marked_route_mark_cut(const FwMarkedRoute *route, const FwPassbandGrid *grid,
                              FwCutSide side, double corner_hz);

void fw_marked_route_mark_all(const FwMarkedRoute *route);

bool fw_marked_route_has_fir(const FwMarkedRoute *route, FwRoles roles);
