#include "engine/profile/bypass.h"

#include "engine/profile/bypass_plan.h"
#include "engine/profile/response.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>

/** Its filters take the crossover role, as all that stay do. One that follows the level goes. */
static bool keep_filters(FwStageSeries *kept, const FwStageSeries *from, FwRoles roles,
                         double rate_hz, FwError *error)
{
    bool whole = true;
    for (size_t i = 0; whole && i < from->stage_count; i++) {
        const FwStageSeries one = {&from->stages[i], 1};
        if (!fw_stage_is_in(one.stages, roles)) {
            continue;
        }
        const size_t frames = fw_series_latency_frames(&one, roles, rate_hz);
        whole = fw_stage_type(one.stages)->linear
                    ? fw_series_append(kept, fw_stage_as(FW_ROLE_CROSSOVER, *one.stages), error)
                    : fw_series_append_trim(kept, 1, (double)frames / rate_hz, error);
    }
    return whole;
}

static bool keep_feed(FwProfile *plain, const FwProfile *profile, const FwFeed *feed,
                      FwError *error)
{
    const double rate_hz = profile->rate_hz;
    FwRoute route = fw_routes(feed->route.input, feed->route.output);
    while (fw_route_next(profile, &route)) {
        if (!fw_feed_has(feed, &route)) {
            continue;
        }
        FwStageSeries *path = fw_profile_open_path(plain, route.input, route.output, error);
        if (!path || !fw_series_append_trim(path, route.factor, 0, error) ||
            !keep_filters(path, &profile->inputs[route.input], FW_BYPASSED_STAGES, rate_hz,
                          error) ||
            !keep_filters(path, route.series, FW_ALL_STAGES, rate_hz, error) ||
            !keep_filters(path, &profile->outputs[route.output].series, FW_BYPASSED_STAGES, rate_hz,
                          error)) {
            return false;
        }
    }
    return true;
}

static bool match_feed(FwProfile *plain, const FwStandIn *stand_in, FwError *error)
{
    const FwRoute *route = &stand_in->feed.route;
    const FwStage slope = fw_stage_bands(stand_in->slope, FW_COUNT(stand_in->slope));
    FwStageSeries *path = fw_profile_open_path(plain, route->input, route->output, error);
    return path && fw_series_append_from(path, route->series, FW_CROSSOVER_STAGES, error) &&
           (stand_in->slope[0].hz == 0 ||
            fw_series_append(path, fw_stage_as(FW_ROLE_CROSSOVER, slope), error)) &&
           fw_series_append_trim(path, stand_in->gain,
                                 (double)stand_in->delay_frames / plain->rate_hz, error);
}

static bool add_stand_in(FwProfile *plain, const FwProfile *profile, const FwStandIn *stand_in,
                         FwError *error)
{
    switch (stand_in->fate) {
    case FW_FEED_MATCHED:
        return match_feed(plain, stand_in, error);
    case FW_FEED_KEPT:
        return keep_feed(plain, profile, &stand_in->feed, error);
    case FW_FEED_SILENCED:
        break;
    }
    return true;
}

static bool bypass_matrix(FwProfile *plain, const FwProfile *profile, FwError *error)
{
    FwBypassPlan plan;
    bool whole = fw_bypass_plan(profile, &plan, error);
    fw_profile_clear_mixes(plain);
    for (size_t i = 0; whole && i < plan.count; i++) {
        whole = add_stand_in(plain, profile, &plan.stand_ins[i], error);
    }
    for (size_t input = 0; whole && input < profile->input_count; input++) {
        whole = fw_series_append_from(&plain->inputs[input], &profile->inputs[input],
                                      FW_CROSSOVER_STAGES, error);
    }
    free(plan.stand_ins);
    return whole;
}

FwProfile *fw_profile_bypassed(const FwProfile *profile, FwError *error)
{
    FwProfile *plain = fw_profile_copy_outline(profile, error);
    const bool matrix = fw_profile_is_matrix(profile);
    bool whole = plain && (!matrix || bypass_matrix(plain, profile, error));
    for (size_t n = 0; whole && n < profile->output_count; n++) {
        whole = (matrix || fw_output_append_match(&plain->outputs[n], profile, n, error)) &&
                fw_profile_add_from(plain, n, &profile->outputs[n], FW_CROSSOVER_STAGES, error);
    }
    return fw_profile_keep_if(whole, plain);
}
