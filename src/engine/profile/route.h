/* The ways from one input to one output: its factor in the mix, and each path between the two. */
#pragma once

#include "engine/profile/profile.h"

typedef struct FwRoute {
    size_t input;
    size_t output;
    double factor;               /**< 1 for a path. */
    const FwStageSeries *series; /**< Empty for the mix. */
    size_t next;
} FwRoute;

/** For `for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route);)`. */
static inline FwRoute fw_routes(size_t input, size_t output)
{
    return (FwRoute){.input = input, .output = output};
}

bool fw_route_next(const FwProfile *profile, FwRoute *route);

/** Offline. Its input's stages, its own and its output's. They point into the profile. */
FwStageSeries fw_route_stages(FwScratch *scratch, const FwProfile *profile, const FwRoute *route);

/** Of all those stages. */
size_t fw_route_latency_frames(const FwProfile *profile, const FwRoute *route, FwRoles roles);

/** The longest that any route to the output takes to die away, its own stages included. */
size_t fw_routes_memory_frames(const FwProfile *profile, size_t output, FwRoles roles);

/** What the input adds to the output's sum, ahead of the output's own stages. */
void fw_routes_response(const FwProfile *profile, size_t input, size_t output, FwRoles roles,
                        const double *hz, size_t count, double complex *response);

/** Offline. The same at the `size / 2 + 1` bins of a transform of `size` points. */
double complex *fw_routes_spectrum(FwScratch *scratch, const FwProfile *profile, size_t input,
                                   size_t output, FwRoles roles, size_t size);
