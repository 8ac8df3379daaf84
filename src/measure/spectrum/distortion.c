#include "measure/spectrum/distortion.h"

#include "base/numbers.h"

FwCurve fw_harmonic_curve_new(const FwCurve *grid, int harmonic, double highest_hz)
{
    size_t count = 0;
    while (count < grid->count && harmonic * grid->hz[count] <= highest_hz) {
        count++;
    }
    FwCurve curve = fw_curve_new(count);
    for (size_t i = 0; i < count; i++) {
        curve.hz[i] = grid->hz[i];
    }
    return curve;
}

void fw_sum_harmonics(FwMeasuredLevel *level)
{
    level->thd = fw_curve_copy(&level->harmonic[2]);
    for (size_t i = 0; i < level->thd.count; i++) {
        double power = 0;
        for (int k = 2; k <= FW_HIGHEST_HARMONIC && i < level->harmonic[k].count; k++) {
            power += fw_db_to_power(level->harmonic[k].value[i]);
        }
        level->thd.value[i] = fw_power_to_db(power);
    }
}
