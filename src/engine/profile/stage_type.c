#include "engine/profile/stage_type.h"

#include <stdlib.h>
#include <string.h>

/** FW_MAX_STAGE_GAIN_DB as a factor. */
static const double most_factor = 1e6;

/** A resonance has died away when it has fallen this far. */
static const double ring_down_db = -100;

bool fw_factor_check(double factor, FwError *error)
{
    if (!isfinite(factor)) {
        return FW_FAIL(error, FW_ERR_FORMAT, "not a finite number");
    }
    return fabs(factor) <= most_factor ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "%g is a gain of more than %d dB", factor,
                   FW_MAX_STAGE_GAIN_DB);
}

bool fw_biquad_check(const FwBiquad *biquad, FwError *error)
{
    if (!fw_factor_check(biquad->b0, error) || !fw_factor_check(biquad->b1, error) ||
        !fw_factor_check(biquad->b2, error) || !fw_factor_check(biquad->a1, error) ||
        !fw_factor_check(biquad->a2, error)) {
        return false;
    }
    return fw_poles_are_stable(biquad->a1, biquad->a2) ||
           FW_FAIL(error, FW_ERR_FORMAT,
                   "unstable: 1 + a1 z^-1 + a2 z^-2 with a1 = %.10g and a2 = %.10g has a root on "
                   "or outside the unit circle",
                   biquad->a1, biquad->a2);
}

void *fw_array_copy(const void *items, size_t count, size_t size)
{
    void *copy = malloc(count * size + 1);
    return copy && count > 0 ? memcpy(copy, items, count * size) : copy;
}

void fw_array_release(const void *items)
{
    free((void *)items);
}

size_t fw_ring_down_frames(double a1, double a2)
{
    double complex poles[2];
    fw_quadratic_roots(a1, a2, poles);
    const double frames = ring_down_db / fw_gain_to_db(cabs(poles[0]));
    return (size_t)fmin(fabs(frames), FW_MAX_TAPS) + 2;
}
