#include "engine/profile/route.h"

#include "base/fft.h"

bool fw_route_next(const FwProfile *profile, FwRoute *route)
{
    static const FwStageSeries wire = {0};
    if (route->next == 0) {
        route->next++;
        route->factor = profile->outputs[route->output].mix[route->input];
        route->series = &wire;
        if (route->factor != 0) {
            return true;
        }
    }
    while (route->next <= profile->path_count) {
        const FwPath *path = &profile->paths[route->next++ - 1];
        if (path->input == route->input && path->output == route->output) {
            route->factor = 1;
            route->series = &path->series;
            return true;
        }
    }
    return false;
}

FwStageSeries fw_route_stages(FwScratch *scratch, const FwProfile *profile, const FwRoute *route)
{
    const FwStageSeries *parts[] = {&profile->inputs[route->input], route->series,
                                    &profile->outputs[route->output].series};
    FwStageSeries joined = {.stages = FW_TAKE(scratch, FwStage, FW_COUNT(parts) * FW_MAX_STAGES)};
    for (size_t part = 0; part < FW_COUNT(parts); part++) {
        for (size_t i = 0; i < parts[part]->stage_count; i++) {
            joined.stages[joined.stage_count++] = parts[part]->stages[i];
        }
    }
    return joined;
}

size_t fw_route_latency_frames(const FwProfile *profile, const FwRoute *route, FwRoles roles)
{
    const double rate_hz = profile->rate_hz;
    return fw_series_latency_frames(&profile->inputs[route->input], roles, rate_hz) +
           fw_series_latency_frames(route->series, roles, rate_hz) +
           fw_series_latency_frames(&profile->outputs[route->output].series, roles, rate_hz);
}

size_t fw_routes_memory_frames(const FwProfile *profile, size_t output, FwRoles roles)
{
    const double rate_hz = profile->rate_hz;
    size_t longest = 0;
    for (size_t input = 0; input < profile->input_count; input++) {
        for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route);) {
            longest = fw_max_size(longest,
                                  fw_series_memory_frames(&profile->inputs[input], roles, rate_hz) +
                                      fw_series_memory_frames(route.series, roles, rate_hz));
        }
    }
    return longest + fw_series_memory_frames(&profile->outputs[output].series, roles, rate_hz);
}

static void add_route(const FwRoute *route, FwRoles roles, double rate_hz, const double *hz,
                      size_t count, double complex *sum)
{
    double complex part[256];
    for (size_t done = 0; done < count; done += FW_COUNT(part)) {
        const size_t batch = fw_min_size(count - done, FW_COUNT(part));
        for (size_t k = 0; k < batch; k++) {
            part[k] = route->factor;
        }
        fw_series_respond(route->series, roles, rate_hz, hz + done, batch, part);
        for (size_t k = 0; k < batch; k++) {
            sum[done + k] += part[k];
        }
    }
}

void fw_routes_response(const FwProfile *profile, size_t input, size_t output, FwRoles roles,
                        const double *hz, size_t count, double complex *response)
{
    for (size_t k = 0; k < count; k++) {
        response[k] = 0;
    }
    FwRoute route = fw_routes(input, output);
    bool fed = false;
    for (; fw_route_next(profile, &route); fed = true) {
        add_route(&route, roles, profile->rate_hz, hz, count, response);
    }
    if (fed) {
        fw_series_respond(&profile->inputs[input], roles, profile->rate_hz, hz, count, response);
    }
}

double complex *fw_routes_spectrum(FwScratch *scratch, const FwProfile *profile, size_t input,
                                   size_t output, FwRoles roles, size_t size)
{
    FW_SCRATCH(own);
    const size_t bins = fw_fft_bins(size);
    double complex *sum = FW_TAKE(scratch, double complex, bins);
    double complex *part = FW_TAKE(&own, double complex, bins);
    for (FwRoute route = fw_routes(input, output); fw_route_next(profile, &route);) {
        for (size_t k = 0; k < bins; k++) {
            part[k] = route.factor;
        }
        fw_series_respond_at_bins(route.series, roles, profile->rate_hz, size, part);
        for (size_t k = 0; k < bins; k++) {
            sum[k] += part[k];
        }
    }
    fw_series_respond_at_bins(&profile->inputs[input], roles, profile->rate_hz, size, sum);
    return sum;
}
