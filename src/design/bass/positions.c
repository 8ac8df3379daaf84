#include "design/bass/positions.h"

#include "base/log.h"
#include "base/statistics.h"

/** No seat differs from the others by this much for every loudspeaker at once. */
static const double most_seat_difference_db = 9;

static bool check_take(const FwMeasurement *take, FwError *error)
{
    const double power = fw_mean_square(fw_measurement_impulse(take), take->response.frames);
    if (!(power > 0 && isfinite(power))) {
        return FW_FAIL(error, FW_ERR_REFUSED, "the response is silent or not finite");
    }
    if (take->magnitude_only) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "it has only levels, and loudspeakers cannot be summed without their "
                       "phase; give impulse responses, or export the phase too");
    }
    return (take->weight >= 0 && isfinite(take->weight)) ||
           FW_FAIL(error, FW_ERR_OPTION, "the weight must be 0 or more");
}

static bool check_loudspeaker(FwLoudspeaker loudspeaker, size_t count, FwError *error)
{
    if (loudspeaker.position_count != count) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "it has %zu of %zu positions; the bass is designed from every loudspeaker "
                       "at the same positions, in the same order",
                       loudspeaker.position_count, count);
    }
    for (size_t p = 0; p < count; p++) {
        if (!check_take(loudspeaker.positions[p], error)) {
            return FW_FAIL_IN(error, "position %zu", p + 1);
        }
    }
    return true;
}

/** A main loudspeaker may be left out, as one in another room is, so long as not all are. */
static bool check_outputs(const FwBassRequest *request, size_t count, FwError *error)
{
    bool has_main = false;
    for (size_t c = 0; c < request->output_count; c++) {
        has_main |=
            fw_bass_is_main(&request->outputs[c]) && fw_bass_is_measured(&request->outputs[c]);
    }
    for (size_t c = 0; c < request->output_count; c++) {
        const FwBassOutput *output = &request->outputs[c];
        if (!output->subwoofer && !fw_bass_is_main(output)) {
            continue;
        }
        if (has_main && !output->subwoofer && !fw_bass_is_measured(output)) {
            fw_log_warning("channel %zu was not measured, and takes no part in the bass", c + 1);
        } else if (!check_loudspeaker(output->loudspeaker, count, error)) {
            return FW_FAIL_IN(error, "channel %zu", c + 1);
        }
    }
    return true;
}

/** Over the loudspeakers: the least weight, and the mean level in dB. */
static void take_position(const FwBassRequest *request, size_t p, double *weight, double *level_db)
{
    double measured = 0;
    *weight = INFINITY;
    for (size_t c = 0; c < request->output_count; c++) {
        if (fw_bass_is_measured(&request->outputs[c])) {
            const FwMeasurement *take = request->outputs[c].loudspeaker.positions[p];
            const FwAudio *response = &take->response;
            const double energy = fw_mean_square(fw_measurement_impulse(take), response->frames) *
                                  (double)response->frames * response->rate_hz;
            *weight = fmin(*weight, take->weight);
            *level_db += (fw_power_to_db(energy) - *level_db) / ++measured;
        }
    }
}

bool fw_bass_positions_make(FwScratch *scratch, const FwBassRequest *request,
                            FwBassPositions *positions, FwError *error)
{
    size_t count = 0;
    for (size_t c = 0; c < request->output_count; c++) {
        if (fw_bass_is_measured(&request->outputs[c])) {
            count = fw_max_size(count, request->outputs[c].loudspeaker.position_count);
        }
    }
    if (count == 0) {
        return FW_FAIL(error, FW_ERR_REFUSED, "no loudspeaker that plays has been measured");
    }
    if (!check_outputs(request, count, error)) {
        return false;
    }
    *positions =
        (FwBassPositions){count, FW_TAKE(scratch, double, count), FW_TAKE(scratch, double, count)};
    double *levels_db = FW_TAKE(scratch, double, count);
    double total = 0;
    for (size_t p = 0; p < count; p++) {
        take_position(request, p, &positions->weights[p], &levels_db[p]);
        total += positions->weights[p];
    }
    if (total == 0) {
        return FW_FAIL(error, FW_ERR_OPTION, "no position has a weight on every loudspeaker");
    }
    const double usual_db = fw_median(levels_db, count);
    for (size_t p = 0; p < count; p++) {
        const double excess_db = levels_db[p] - usual_db;
        const bool apart = fabs(excess_db) > most_seat_difference_db;
        if (apart) {
            fw_log_warning("position %zu is %+.0f dB from the others on all loudspeakers, which is "
                           "taken for a change in the microphone's gain and undone",
                           p + 1, excess_db);
        }
        positions->weights[p] /= total;
        positions->gains[p] = apart ? fw_db_to_gain(-excess_db) : 1;
    }
    return true;
}
