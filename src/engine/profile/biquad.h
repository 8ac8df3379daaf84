/* Second-order filters: as coefficients, and as the parametric bands that people write. */
#pragma once

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/** (b0 + b1 z^-1 + b2 z^-2) / (1 + a1 z^-1 + a2 z^-2) */
typedef struct FwBiquad {
    double b0, b1, b2;
    double a1, a2;
} FwBiquad;

typedef enum FwBandShape {
    FW_BAND_PEAK,
    FW_BAND_LOW_SHELF,
    FW_BAND_HIGH_SHELF,
    FW_BAND_LOW_PASS,
    FW_BAND_HIGH_PASS,
    FW_BAND_BAND_PASS, /**< 0 dB at its centre. */
    FW_BAND_NOTCH,
    FW_BAND_ALL_PASS,
    /* First order, and so without a Q. */
    FW_BAND_LOW_SHELF_1,
    FW_BAND_HIGH_SHELF_1,
    FW_BAND_LOW_PASS_1,
    FW_BAND_HIGH_PASS_1,
    FW_BAND_ALL_PASS_1,
    FW_BAND_SHAPE_COUNT
} FwBandShape;

/** As in the Audio EQ Cookbook. A shelf has half its gain, in dB, at `hz`. */
typedef struct FwBand {
    FwBandShape shape;
    double hz;
    double gain_db; /**< Peaks and shelves only. */
    double q;       /**< Second-order shapes only. */
} FwBand;

#define FW_BUTTERWORTH_Q M_SQRT1_2

/** "peak", "low-shelf", "high-pass-1" and so on, by shape. Ends in NULL. */
extern const char *const fw_band_shape_names[];

bool fw_band_has_gain(FwBandShape shape);
bool fw_band_has_q(FwBandShape shape);

/** Whether the band lies below half the rate. */
bool fw_band_fits(const FwBand *band, double rate_hz);

/**
 * A band that does not fit becomes the plain gain that it has far below its frequency: 1 for a
 * peak, and 0 for a high-pass.
 */
FwBiquad fw_band_biquad(const FwBand *band, double rate_hz);

/** The Q of section `index`, from 0 to `order / 2 - 1`, of a Butterworth filter. */
double fw_butterworth_q(size_t order, size_t index);

/** Whether both roots of 1 + a1 z^-1 + a2 z^-2 are inside the unit circle. False for NaN. */
bool fw_poles_are_stable(double a1, double a2);

/** The roots of z^2 + c1 z + c2, the greater in magnitude first. */
void fw_quadratic_roots(double c1, double c2, double complex roots[2]);

/** z^-1 on the unit circle. */
static inline double complex fw_unit_delay(double hz, double rate_hz)
{
    return cexp(-2 * M_PI * I * hz / rate_hz);
}

/** The response where z^-1 is `delay`, for evaluating many sections at one frequency. */
static inline double complex fw_biquad_at(const FwBiquad *biquad, double complex delay)
{
    const double complex zeros = biquad->b0 + (biquad->b1 + biquad->b2 * delay) * delay;
    const double complex poles = 1 + (biquad->a1 + biquad->a2 * delay) * delay;
    return zeros * conj(poles) / (creal(poles) * creal(poles) + cimag(poles) * cimag(poles));
}

double complex fw_biquad_response(const FwBiquad *biquad, double hz, double rate_hz);

/** Zeroed is at rest. */
typedef struct FwBiquadState {
    double s1, s2;
} FwBiquadState;

/** Realtime. One sample, in transposed direct form II. */
static inline double fw_biquad_step(const FwBiquad *biquad, FwBiquadState *state, double input)
{
    const double output = biquad->b0 * input + state->s1;
    state->s1 = (biquad->b1 * input + state->s2) - biquad->a1 * output;
    state->s2 = biquad->b2 * input - biquad->a2 * output;
    return output;
}
