#include "measure/timing_reference.h"

#include "base/numbers.h"

#include <complex.h>

static const FwRange bass_hz = {30, 200};

/** The signature repeats after 0.37 s. Rough arrivals differ by less than half of that. */
static const double reach_seconds = 0.15;
static const double step_seconds = 1e-5;

static double signature_hz(size_t point)
{
    return bass_hz.low + (bass_hz.high - bass_hz.low) * (double)point / (FW_SIGNATURE_POINTS - 1);
}

static double complex signature_at(const FwTimingReference *reference, size_t point)
{
    return reference->signature[2 * point] + I * reference->signature[2 * point + 1];
}

FwRange fw_reference_band(bool in_bass, double rate_hz)
{
    return in_bass ? bass_hz : (FwRange){1000, fmin(16000, 0.42 * rate_hz)};
}

void fw_reference_sign(FwTimingReference *reference, const FwAudio *heard, double origin)
{
    for (size_t point = 0; point < FW_SIGNATURE_POINTS; point++) {
        const double radians = 2 * M_PI * signature_hz(point) / heard->rate_hz;
        const double complex turn = cexp(-I * radians);
        double complex phase = cexp(I * radians * origin);
        double complex sum = 0;
        for (size_t n = 0; n < heard->frames; n++, phase *= turn) {
            sum += heard->samples[n] * phase;
        }
        reference->signature[2 * point] = (float)creal(sum);
        reference->signature[2 * point + 1] = (float)cimag(sum);
    }
}

/** How much later the anchor's sound is than the other's, each from its own `seconds`. */
static double lag_seconds(const FwTimingReference *reference, const FwTimingReference *anchor)
{
    double complex terms[FW_SIGNATURE_POINTS];
    double complex turns[FW_SIGNATURE_POINTS];
    for (size_t point = 0; point < FW_SIGNATURE_POINTS; point++) {
        const double omega = 2 * M_PI * signature_hz(point);
        terms[point] = signature_at(anchor, point) * conj(signature_at(reference, point)) *
                       cexp(-I * omega * reach_seconds);
        turns[point] = cexp(I * omega * step_seconds);
    }
    double best_seconds = 0;
    double most = 0;
    for (long step = 0; step <= lround(2 * reach_seconds / step_seconds); step++) {
        double correlation = 0;
        for (size_t point = 0; point < FW_SIGNATURE_POINTS; point++) {
            correlation += creal(terms[point]);
            terms[point] *= turns[point];
        }
        if (correlation > most) {
            most = correlation;
            best_seconds = (double)step * step_seconds - reach_seconds;
        }
    }
    return best_seconds;
}

double fw_reference_shift_seconds(const FwTimingReference *reference,
                                  const FwTimingReference *anchor)
{
    return anchor->seconds - reference->seconds +
           (reference->in_bass ? lag_seconds(reference, anchor) : 0);
}
