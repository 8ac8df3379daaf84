#include "format/import/flow/difference_equation.h"

#include "base/linear_algebra.h"
#include "base/memory.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum {
    BIQUAD_TERMS = 3,
    /** Above this order, roots are too uncertain to be worth finding. */
    HIGHEST_FACTORED_ORDER = 48,
    MOST_SECTIONS = HIGHEST_FACTORED_ORDER / 2,
    CHECKED_FREQUENCIES = 200,
    MOST_PRODUCTS = 1 << 28,
};

/** Biquads must give the equation's response to this part of it: 0.003 dB and 0.02 degrees. */
#define TOLERANCE 3e-4
/** Further below the peak gain than this, an error counts as it would here. */
#define FLOOR 1e-3
/** Taps end where the response has fallen to this part of its peak. */
#define DIED_AWAY 1e-10

/** 1 + c1 z^-1 + c2 z^-2, and one of its roots. */
typedef struct Quadratic {
    double c1, c2;
    double complex root;
} Quadratic;

static size_t without_last_zeros(const double *terms, size_t count)
{
    while (count > 1 && terms[count - 1] == 0) {
        count--;
    }
    return count;
}

/** Leaves the rest of `factors` as they are. `terms[0]` is not 0. */
static bool factorise(const double *terms, size_t count, Quadratic *factors)
{
    double complex roots[HIGHEST_FACTORED_ORDER];
    if (count > 1 && !fw_polynomial_roots(terms, count - 1, roots, NULL)) {
        return false;
    }
    Quadratic *half_filled = NULL;
    for (const double complex *root = roots; root < roots + count - 1; root++) {
        const double real = creal(*root);
        if (cimag(*root) > 0) {
            *factors++ = (Quadratic){-2 * real, fw_square(real) + fw_square(cimag(*root)), *root};
        } else if (cimag(*root) == 0 && half_filled) {
            half_filled->c2 = -half_filled->c1 * real;
            half_filled->c1 -= real;
            half_filled = NULL;
        } else if (cimag(*root) == 0) {
            half_filled = factors++;
            *half_filled = (Quadratic){-real, 0, *root};
        }
    }
    return true;
}

/** Gives each pair of poles the nearest zeros that are left, so that no section's gain is wild. */
static void pair_up(const Quadratic *poles, Quadratic *zeros, size_t count, FwBiquad *sections)
{
    for (size_t i = 0; i < count; i++) {
        size_t nearest = i;
        for (size_t k = i + 1; k < count; k++) {
            if (cabs(zeros[k].root - poles[i].root) < cabs(zeros[nearest].root - poles[i].root)) {
                nearest = k;
            }
        }
        sections[i] = (FwBiquad){1, zeros[nearest].c1, zeros[nearest].c2, poles[i].c1, poles[i].c2};
        zeros[nearest] = zeros[i];
    }
}

/** z^-1 at frequencies from 1e-5 of the rate to just under half of it. */
static double complex checked_delay(size_t index)
{
    return fw_unit_delay(0.499 * pow(2e-5, (double)index / CHECKED_FREQUENCIES), 1);
}

/** Shares the gain out so that all sections have the same peak. */
static void scale(FwBiquad *sections, size_t count, double gain)
{
    double peaks[MOST_SECTIONS] = {0};
    double log_product = log(fabs(gain));
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < CHECKED_FREQUENCIES; k++) {
            peaks[i] = fmax(peaks[i], cabs(fw_biquad_at(&sections[i], checked_delay(k))));
        }
        log_product += log(peaks[i]);
    }
    for (size_t i = 0; i < count; i++) {
        const double factor = copysign(exp(log_product / (double)count) / peaks[i], i ? 1 : gain);
        sections[i].b0 *= factor;
        sections[i].b1 *= factor;
        sections[i].b2 *= factor;
    }
}

static long double complex polynomial_at(const double *terms, size_t count, double complex delay)
{
    long double complex sum = 0;
    while (count > 0) {
        sum = sum * delay + terms[--count];
    }
    return sum;
}

static bool sections_match(const FwBiquad *sections, size_t count, FwDifferenceEquation equation)
{
    double wanted[CHECKED_FREQUENCIES];
    double missed[CHECKED_FREQUENCIES];
    double peak = 0;
    for (size_t k = 0; k < CHECKED_FREQUENCIES; k++) {
        const double complex delay = checked_delay(k);
        const double complex exact =
            (double complex)(polynomial_at(equation.b, equation.b_count, delay) /
                             polynomial_at(equation.a, equation.a_count, delay));
        double complex found = 1;
        for (size_t i = 0; i < count; i++) {
            found *= fw_biquad_at(&sections[i], delay);
        }
        wanted[k] = cabs(exact);
        missed[k] = cabs(found - exact);
        peak = fmax(peak, wanted[k]);
    }
    bool matches = true;
    for (size_t k = 0; k < CHECKED_FREQUENCIES; k++) {
        matches &= missed[k] <= TOLERANCE * fmax(wanted[k], FLOOR * peak);
    }
    return matches;
}

/** How many stable sections make up the equation, or 0 if none were found. */
static size_t find_sections(FwDifferenceEquation equation, FwBiquad sections[MOST_SECTIONS])
{
    const size_t terms = fw_max_size(equation.a_count, equation.b_count);
    Quadratic zeros[MOST_SECTIONS] = {0};
    Quadratic poles[MOST_SECTIONS] = {0};
    if (terms > HIGHEST_FACTORED_ORDER + 1 || equation.b[0] == 0 ||
        !factorise(equation.b, equation.b_count, zeros) ||
        !factorise(equation.a, equation.a_count, poles)) {
        return 0;
    }
    const size_t count = terms / 2;
    for (size_t i = 0; i < count; i++) {
        if (!fw_poles_are_stable(poles[i].c1, poles[i].c2)) {
            return 0;
        }
    }
    pair_up(poles, zeros, count, sections);
    scale(sections, count, equation.b[0] / equation.a[0]);
    return sections_match(sections, count, equation) ? count : 0;
}

static bool refuse_unstable(FwError *error)
{
    return FW_FAIL(error, FW_ERR_REFUSED, "the filter is unstable, or rings for too long");
}

/** Runs the equation on an impulse, until a stretch as long as its memory has died away. */
static bool filter_by_taps(FwBus *bus, FwDifferenceEquation equation, FwError *error)
{
    FW_SCRATCH(scratch);
    size_t *lags = FW_TAKE(&scratch, size_t, equation.a_count);
    size_t lag_count = 0;
    for (size_t lag = 1; lag < equation.a_count; lag++) {
        lags[lag_count] = lag;
        lag_count += equation.a[lag] != 0;
    }
    const size_t most =
        lag_count == 0 ? equation.b_count : fw_min_size(FW_MAX_TAPS, MOST_PRODUCTS / lag_count);
    double *exact = fw_reallocate(NULL, most, sizeof *exact);
    double peak = 0;
    size_t count = 0;
    size_t quiet = 0;
    for (; count < most && quiet < 2 * equation.a_count && peak <= FLT_MAX; count++) {
        double sum = count < equation.b_count ? equation.b[count] : 0;
        for (size_t i = 0; i < lag_count && lags[i] <= count; i++) {
            sum -= equation.a[lags[i]] * exact[count - lags[i]];
        }
        exact[count] = sum / equation.a[0];
        peak = isnan(sum) ? INFINITY : fmax(peak, fabs(exact[count]));
        quiet = count >= equation.b_count && fabs(exact[count]) <= DIED_AWAY * peak ? quiet + 1 : 0;
    }
    const bool has_ended = peak <= FLT_MAX && (lag_count == 0 || count < most);
    float *taps = FW_TAKE(&scratch, float, has_ended ? count : 1);
    for (size_t n = 0; has_ended && n < count; n++) {
        taps[n] = (float)exact[n];
    }
    free(exact);
    return has_ended ? fw_bus_filter(bus, fw_stage_fir(taps, count), error)
                     : refuse_unstable(error);
}

static bool filter_by_biquad(FwBus *bus, FwDifferenceEquation equation, FwError *error)
{
    double b[BIQUAD_TERMS] = {0};
    double a[BIQUAD_TERMS] = {0};
    memcpy(b, equation.b, equation.b_count * sizeof *b);
    memcpy(a, equation.a, equation.a_count * sizeof *a);
    const FwBiquad biquad = {b[0] / a[0], b[1] / a[0], b[2] / a[0], a[1] / a[0], a[2] / a[0]};
    return fw_poles_are_stable(biquad.a1, biquad.a2)
               ? fw_bus_filter(bus, fw_stage_biquads(&biquad, 1), error)
               : refuse_unstable(error);
}

bool fw_bus_recurse(FwBus *bus, FwDifferenceEquation equation, FwError *error)
{
    equation.b_count = without_last_zeros(equation.b, equation.b_count);
    equation.a_count = without_last_zeros(equation.a, equation.a_count);
    if (equation.a_count == 1) {
        return filter_by_taps(bus, equation, error);
    }
    if (equation.a_count <= BIQUAD_TERMS && equation.b_count <= BIQUAD_TERMS) {
        return filter_by_biquad(bus, equation, error);
    }
    /* Zeros at the start are a delay, which has no roots. */
    FwDifferenceEquation prompt = equation;
    float delay[HIGHEST_FACTORED_ORDER + 1] = {0};
    size_t frames = 0;
    for (; prompt.b_count > 1 && *prompt.b == 0 && frames < HIGHEST_FACTORED_ORDER; frames++) {
        prompt.b++;
        prompt.b_count--;
    }
    delay[frames] = 1;
    FwBiquad sections[MOST_SECTIONS];
    const size_t count = find_sections(prompt, sections);
    return count == 0 ? filter_by_taps(bus, equation, error)
                      : fw_bus_filter(bus, fw_stage_biquads(sections, count), error) &&
                            fw_bus_filter(bus, fw_stage_fir(delay, frames + 1), error);
}
