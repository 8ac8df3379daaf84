#include "engine/convolver/paths.h"

#include <stdlib.h>

bool fw_taps_check(FwFir fir, FwError *error)
{
    if (fir.count < 1 || fir.count > FW_MAX_CONVOLVER_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a filter has %zu taps; it may have 1 to %d",
                       fir.count, FW_MAX_CONVOLVER_TAPS);
    }
    for (size_t n = 0; n < fir.count; n++) {
        if (!isfinite(fir.taps[n])) {
            return FW_FAIL(error, FW_ERR_FORMAT, "tap %zu of a filter is not a finite number", n);
        }
    }
    return true;
}

size_t fw_taps_in_use(FwFir fir)
{
    size_t count = 0;
    for (size_t n = 0; n < fir.count; n++) {
        count += fir.taps[n] != 0;
    }
    return count;
}

/** Adds `number` to the list if it is not there yet. */
static size_t place_of(size_t number, size_t *list, size_t *count)
{
    size_t place = 0;
    while (place < *count && list[place] != number) {
        place++;
    }
    list[place] = number;
    *count += place == *count;
    return place;
}

FwRouting *fw_routing_new(const FwFirPath *paths, size_t path_count)
{
    FwRouting *routing = calloc(1, sizeof *routing);
    if (!routing || !(routing->paths = calloc(path_count + 1, sizeof *paths)) ||
        !(routing->inputs = calloc(path_count + 1, sizeof(size_t))) ||
        !(routing->outputs = calloc(path_count + 1, sizeof(size_t)))) {
        fw_routing_free(routing);
        return NULL;
    }
    for (size_t i = 0; i < path_count; i++) {
        place_of(paths[i].output, routing->outputs, &routing->output_count);
    }
    for (size_t output = 0; output < routing->output_count; output++) {
        for (const FwFirPath *path = paths; path < paths + path_count; path++) {
            if (path->output == routing->outputs[output]) {
                const size_t input = place_of(path->input, routing->inputs, &routing->input_count);
                routing->paths[routing->path_count++] = (FwFirPath){input, output, path->fir};
            }
        }
    }
    return routing;
}

void fw_routing_free(FwRouting *routing)
{
    if (routing) {
        free(routing->paths);
        free(routing->inputs);
        free(routing->outputs);
        free(routing);
    }
}
