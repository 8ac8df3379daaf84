#include "engine/profile/biquad.h"

#include "base/numbers.h"

const char *const fw_band_shape_names[] = {
    [FW_BAND_PEAK] = "peak",
    [FW_BAND_LOW_SHELF] = "low-shelf",
    [FW_BAND_HIGH_SHELF] = "high-shelf",
    [FW_BAND_LOW_PASS] = "low-pass",
    [FW_BAND_HIGH_PASS] = "high-pass",
    [FW_BAND_BAND_PASS] = "band-pass",
    [FW_BAND_NOTCH] = "notch",
    [FW_BAND_ALL_PASS] = "all-pass",
    [FW_BAND_LOW_SHELF_1] = "low-shelf-1",
    [FW_BAND_HIGH_SHELF_1] = "high-shelf-1",
    [FW_BAND_LOW_PASS_1] = "low-pass-1",
    [FW_BAND_HIGH_PASS_1] = "high-pass-1",
    [FW_BAND_ALL_PASS_1] = "all-pass-1",
    [FW_BAND_SHAPE_COUNT] = NULL,
};

/** An analogue filter: the coefficients of 1, s and s^2, where s = j at the band's frequency. */
typedef struct Prototype {
    double zeros[3];
    double poles[3];
} Prototype;

bool fw_band_has_gain(FwBandShape shape)
{
    return shape == FW_BAND_PEAK || shape == FW_BAND_LOW_SHELF || shape == FW_BAND_HIGH_SHELF ||
           shape == FW_BAND_LOW_SHELF_1 || shape == FW_BAND_HIGH_SHELF_1;
}

bool fw_band_has_q(FwBandShape shape)
{
    return shape < FW_BAND_LOW_SHELF_1;
}

bool fw_band_fits(const FwBand *band, double rate_hz)
{
    return band->hz < rate_hz / 2;
}

static Prototype prototype_of(const FwBand *band)
{
    const double a = fw_db_to_gain(band->gain_db / 2);
    const double damping = fw_band_has_q(band->shape) ? 1 / band->q : 0;
    const double slope = sqrt(a) * damping;
    const Prototype prototypes[FW_BAND_SHAPE_COUNT] = {
        [FW_BAND_PEAK] = {{1, damping * a, 1}, {1, damping / a, 1}},
        [FW_BAND_LOW_SHELF] = {{a * a, a * slope, a}, {1, slope, a}},
        [FW_BAND_HIGH_SHELF] = {{a, a * slope, a * a}, {a, slope, 1}},
        [FW_BAND_LOW_PASS] = {{1, 0, 0}, {1, damping, 1}},
        [FW_BAND_HIGH_PASS] = {{0, 0, 1}, {1, damping, 1}},
        [FW_BAND_BAND_PASS] = {{0, damping, 0}, {1, damping, 1}},
        [FW_BAND_NOTCH] = {{1, 0, 1}, {1, damping, 1}},
        [FW_BAND_ALL_PASS] = {{1, -damping, 1}, {1, damping, 1}},
        [FW_BAND_LOW_SHELF_1] = {{a * a, a}, {1, a}},
        [FW_BAND_HIGH_SHELF_1] = {{a, a * a}, {a, 1}},
        [FW_BAND_LOW_PASS_1] = {{1, 0}, {1, 1}},
        [FW_BAND_HIGH_PASS_1] = {{0, 1}, {1, 1}},
        [FW_BAND_ALL_PASS_1] = {{1, -1}, {1, 1}},
    };
    return prototypes[band->shape];
}

/** Puts s = (1 - z^-1) / (k (1 + z^-1)) into a polynomial, and clears the fraction. */
static void bilinear(const double s[3], bool second_order, double k, double z[3])
{
    if (second_order) {
        z[0] = s[0] * k * k + s[1] * k + s[2];
        z[1] = 2 * (s[0] * k * k - s[2]);
        z[2] = s[0] * k * k - s[1] * k + s[2];
    } else {
        z[0] = s[0] * k + s[1];
        z[1] = s[0] * k - s[1];
        z[2] = 0;
    }
}

FwBiquad fw_band_biquad(const FwBand *band, double rate_hz)
{
    const Prototype analogue = prototype_of(band);
    if (!fw_band_fits(band, rate_hz)) {
        return (FwBiquad){.b0 = analogue.zeros[0] / analogue.poles[0]};
    }
    const double k = tan(M_PI * band->hz / rate_hz);
    double b[3];
    double a[3];
    bilinear(analogue.zeros, fw_band_has_q(band->shape), k, b);
    bilinear(analogue.poles, fw_band_has_q(band->shape), k, a);
    return (FwBiquad){b[0] / a[0], b[1] / a[0], b[2] / a[0], a[1] / a[0], a[2] / a[0]};
}

double fw_butterworth_q(size_t order, size_t index)
{
    return 0.5 / sin(M_PI * ((double)index + 0.5) / (double)order);
}

bool fw_poles_are_stable(double a1, double a2)
{
    return a2 < 1 && fabs(a1) < 1 + a2;
}

void fw_quadratic_roots(double c1, double c2, double complex roots[2])
{
    const double discriminant = c1 * c1 - 4 * c2;
    if (discriminant < 0) {
        roots[0] = (-c1 + I * sqrt(-discriminant)) / 2;
        roots[1] = conj(roots[0]);
        return;
    }
    /* The smaller root comes from the product, since the usual formula would cancel. */
    const double greater = -(c1 + copysign(sqrt(discriminant), c1)) / 2;
    roots[0] = greater;
    roots[1] = greater == 0 ? 0 : c2 / greater;
}

double complex fw_biquad_response(const FwBiquad *biquad, double hz, double rate_hz)
{
    return fw_biquad_at(biquad, fw_unit_delay(hz, rate_hz));
}
