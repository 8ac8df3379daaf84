#include "design/bass/bins.h"

#include "base/numbers.h"

/** Deep enough that the convolver can run the filters at a low rate. */
static const double stop_band_db = 135;

size_t fw_bass_transform_size(double rate_hz)
{
    return 2 * (size_t)lround(rate_hz * FW_BASS_SIZE / FW_BASS_RATE_HZ / 2);
}

double complex fw_delay_at(double hz, double seconds)
{
    return cexp(-I * FW_TWO_PI * hz * seconds);
}

double complex fw_low_pass_at(double hz, double corner_hz)
{
    if (corner_hz == 0) {
        return 1;
    }
    const double complex s = I * hz / corner_hz;
    const double complex half = 1 / (s * s + M_SQRT2 * s + 1);
    return half * half;
}

double complex fw_high_pass_at(double hz, double corner_hz)
{
    double complex response = 1;
    for (size_t i = 0; corner_hz > 0 && i < FW_BASS_SECTIONS; i++) {
        const double complex s = I * hz / corner_hz;
        response *= s * s / (s * s + s / fw_bass_section_q(i) + 1);
    }
    return response;
}

/** Chebyshev's second kind, of even order, with `s` in units of the stop band's edge. */
static double complex inverse_chebyshev(double complex s, size_t order)
{
    const double spread = asinh(fw_db_to_gain(stop_band_db)) / (double)order;
    double complex response = 1;
    for (size_t i = 0; i < order / 2; i++) {
        const double angle = M_PI * (double)(2 * i + 1) / (double)(2 * order);
        const double damping = sinh(spread) * sin(angle);
        const double turning = cosh(spread) * cos(angle);
        response *= (1 + s * s * fw_square(cos(angle))) /
                    (1 + 2 * damping * s + (fw_square(damping) + fw_square(turning)) * s * s);
    }
    return response;
}

FwBassSpectrum fw_bass_low_pass(FwBassReach reach)
{
    const double stop_hz = reach == FW_REACH_BASS ? 294 : 300;
    const size_t order = reach == FW_REACH_BASS ? 14 : 16;
    FwBassSpectrum spectrum = {0};
    for (size_t k = 0; fw_bass_hz(k) < stop_hz; k++) {
        spectrum.at[k] = inverse_chebyshev(I * fw_bass_hz(k) / stop_hz, order);
    }
    return spectrum;
}
