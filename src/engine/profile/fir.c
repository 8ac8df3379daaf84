#include "engine/profile/fir.h"

#include "base/audio.h"
#include "engine/profile/stage_type.h"

enum {
    PHASES = 16
};

bool fw_fir_check(FwFir fir, FwError *error)
{
    if (fir.count == 0 || fir.count > FW_MAX_TAPS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%zu taps: a filter has from 1 to %d", fir.count,
                       FW_MAX_TAPS);
    }
    for (size_t i = 0; i < fir.count; i++) {
        if (!fw_factor_check(fir.taps[i], error)) {
            return FW_FAIL_IN(error, "tap %zu", i + 1);
        }
    }
    return true;
}

/*
 * Goertzel's recurrence, from the last tap back: b[m] = h[m] + 2 cos(w) b[m + 1] - b[m + 2], and
 * the sum is b[0] - b[1] e^(jw). It runs on every PHASES-th tap in each of PHASES lanes, which
 * makes it both a vector loop and better conditioned.
 */
double complex fw_fir_response(FwFir fir, double hz, double rate_hz)
{
    const double complex stride = fw_unit_delay(hz * PHASES, rate_hz);
    const double twice_cosine = 2 * creal(stride);
    double latest[PHASES] = {0};
    double previous[PHASES] = {0};

    size_t row = fir.count / PHASES * PHASES;
    for (size_t phase = 0; row + phase < fir.count; phase++) {
        latest[phase] = fir.taps[row + phase];
    }
    while (row > 0) {
        row -= PHASES;
        for (size_t phase = 0; phase < PHASES; phase++) {
            const double next =
                fir.taps[row + phase] - previous[phase] + twice_cosine * latest[phase];
            previous[phase] = latest[phase];
            latest[phase] = next;
        }
    }

    const double complex delay = fw_unit_delay(hz, rate_hz);
    double complex sum = 0;
    for (size_t phase = PHASES; phase-- > 0;) {
        sum = sum * delay + latest[phase] - previous[phase] * conj(stride);
    }
    return sum;
}

FwFir fw_fir_trimmed(FwFir fir, double most_gain)
{
    for (double dropped = 0; fir.count > 1; fir.count--) {
        dropped += fabsf(fir.taps[fir.count - 1]);
        if (dropped > most_gain) {
            break;
        }
    }
    return fir;
}

FwFir fw_fir_without_tail(FwFir fir)
{
    const double negligible = 1e-5;
    return fw_fir_trimmed(fir, negligible * fw_peak(fir.taps, fir.count));
}
