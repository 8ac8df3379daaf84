#include "design/system/reversal.h"

#include "design/system/takes.h"

#include <string.h>

/** At a single seat, a right polarity can lose by less than this through the room alone. */
static const double least_gain_db = 0.5;
static const double least_gain_share = 0.15;

static const double tie_db = 0.01;

typedef struct Trial {
    double gain_db; /**< In all, over the sums that the output plays in. */
    bool is_clear;
    double deviation_db;
    double reversed_db;
} Trial;

static bool plays_in(const FwSignalPrediction *sum, size_t output)
{
    return sum->timed && fw_set_count(sum->outputs) > 1 && fw_set_has(sum->outputs, output);
}

static Trial compare(const FwPrediction *prediction, const FwPrediction *reversed, size_t output)
{
    Trial trial = {0};
    double total_db = 0;
    double count = 0;
    for (size_t s = 0; s < fw_min_size(prediction->count, reversed->count); s++) {
        const double now_db = prediction->signals[s].after.deviation_db;
        const double then_db = reversed->signals[s].after.deviation_db;
        if (!plays_in(&prediction->signals[s], output)) {
            continue;
        }
        if (now_db - then_db > trial.deviation_db - trial.reversed_db) {
            trial.deviation_db = now_db;
            trial.reversed_db = then_db;
        }
        trial.gain_db += now_db - then_db;
        total_db += now_db;
        count++;
    }
    trial.is_clear = trial.gain_db > fmax(least_gain_db * count, least_gain_share * total_db);
    return trial;
}

static bool try_reversed(FwPredictionRequest request, const FwPrediction *prediction, size_t output,
                         Trial *trial, FwError *error)
{
    FW_SCRATCH(scratch);
    FwLoudspeaker loudspeakers[FW_MAX_CHANNELS];
    memcpy(loudspeakers, request.loudspeakers, request.loudspeaker_count * sizeof *loudspeakers);
    loudspeakers[output] = fw_takes_inverted(&scratch, loudspeakers[output]);
    request.loudspeakers = loudspeakers;
    FwPrediction *reversed = FW_TAKE(&scratch, FwPrediction, 1);
    if (!fw_prediction_make(&scratch, &request, reversed, error)) {
        return false;
    }
    *trial = compare(prediction, reversed, output);
    return true;
}

bool fw_find_reversal(const FwPredictionRequest *request, const FwPrediction *prediction,
                      FwReversal *reversal, FwError *error)
{
    FwSet summed = 0;
    for (size_t s = 0; s < prediction->count; s++) {
        FW_EACH (n, prediction->signals[s].outputs) {
            summed |= plays_in(&prediction->signals[s], n) ? fw_set_of(n) : 0;
        }
    }
    *reversal = (FwReversal){.output = FW_NONE, .other = FW_NONE};
    double most_db = 0;
    FW_EACH (n, summed) {
        Trial trial;
        if (!try_reversed(*request, prediction, n, &trial, error)) {
            return false;
        }
        if (trial.is_clear && trial.gain_db > most_db - tie_db) {
            const size_t other = trial.gain_db < most_db + tie_db ? reversal->output : FW_NONE;
            *reversal = (FwReversal){n, other, trial.deviation_db, trial.reversed_db};
            most_db = trial.gain_db;
        }
    }
    return true;
}
