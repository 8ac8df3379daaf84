/*
 * Nothing happens until the heat reaches a knee under the limit. From there two rules hold:
 *
 * - The input's recent power is cut to an allowance, which falls from infinity at the knee to the
 *   aim when the heat is at the aim. This is gentle, and is all that a steady sound meets.
 * - No sample may use more than a small share of the heat that is left. This catches a burst that
 *   the recent power has not yet shown, and is why the limit is never passed.
 */
#include "engine/output/rms_limiter.h"

#include "base/numbers.h"

#include <string.h>

/* As shares of the limit's power: 1 dB and 0.1 dB under it. */
static const double knee = 0.7943;
static const double aim = 0.9772;

static const double recent_seconds = 0.025;

/** The second rule uses up the heat no faster than in this time, or this share of the coil's. */
static const double braking_seconds = 0.001;
static const double braking_share = 0.005;

/** A release that is slow beside the music's beat, so that the gain does not pump. */
static const double release_share = 0.25;
static const double longest_release_seconds = 1;

bool fw_rms_limiter_init(FwRmsLimiter *limiter, double rate_hz)
{
    *limiter = (FwRmsLimiter){.rate_hz = rate_hz};
    return fw_gain_envelope_init(&limiter->envelope, rate_hz, 0);
}

void fw_rms_limiter_free(FwRmsLimiter *limiter)
{
    fw_gain_envelope_free(&limiter->envelope);
}

/** The share of the way that an exponential mean goes in a frame. */
static double rate_of(double seconds, double rate_hz)
{
    return -expm1(-1 / (seconds * rate_hz));
}

void fw_rms_limiter_set(FwRmsLimiter *limiter, double limit, double seconds)
{
    const double limit_power = fw_square(limit);
    /* Under a lower limit the sound is turned down to it, and not silenced until it has cooled. */
    if (limiter->limit_power == 0) {
        limiter->heat = 0;
    } else if (limit_power < limiter->limit_power) {
        limiter->heat = fmin(limiter->heat, knee * limit_power);
    }
    limiter->limit_power = limit_power;
    if (limit > 0) {
        limiter->heating_rate = rate_of(seconds, limiter->rate_hz);
        limiter->braking_rate =
            rate_of(fmin(braking_share * seconds, braking_seconds), limiter->rate_hz);
        limiter->envelope.release_rate =
            rate_of(fmin(release_share * seconds, longest_release_seconds), limiter->rate_hz);
    }
}

static double follow_power(double recent_power[2], double power, double rate)
{
    recent_power[0] += (power - recent_power[0]) * rate;
    recent_power[1] += (recent_power[0] - recent_power[1]) * rate;
    return recent_power[1];
}

double fw_rms_limiter_loudest(const float *samples, size_t frames, double rate_hz)
{
    const double rate = 1 / (recent_seconds * rate_hz);
    double recent_power[2] = {0};
    double most = 0;
    for (size_t i = 0; i < frames; i++) {
        most = fmax(most, follow_power(recent_power, fw_square(samples[i]), rate));
    }
    return sqrt(most / aim);
}

static double needed_gain(const FwRmsLimiter *limiter, double power, double recent_power)
{
    const double limit = limiter->limit_power;
    const double heat = limiter->heat;
    if (limit == 0 || heat + (power - heat) * limiter->heating_rate <= knee * limit) {
        return 1;
    }
    const double into_knee = (heat / limit - knee) / (aim - knee);
    const double steady_excess = into_knee * recent_power / (aim * limit);

    const double most_step = fmax((limit - heat) * limiter->braking_rate, knee * limit - heat);
    const double sudden_excess = power / (heat + most_step / limiter->heating_rate);
    return 1 / sqrt(fmax(fmax(steady_excess, sudden_excess), 1));
}

/** No one hears the gain jump in digital silence, and a measurement that follows needs it at 1. */
static void let_go_in_silence(FwRmsLimiter *limiter, double power)
{
    const bool waiting = power == 0 && !fw_gain_envelope_is_at_rest(&limiter->envelope);
    limiter->silent_frames = waiting ? limiter->silent_frames + 1 : 0;
    if (limiter->silent_frames == 2 * limiter->envelope.span_frames) {
        limiter->recent_power[0] = limiter->recent_power[1] = 0;
        fw_gain_envelope_reset(&limiter->envelope);
    }
}

/** The short way, for a limiter at rest. Returns how many frames stay under the knee. */
static size_t pass_while_cool(FwRmsLimiter *limiter, const float *samples, size_t frames,
                              double recent_rate)
{
    double recent_power[2] = {limiter->recent_power[0], limiter->recent_power[1]};
    double heat = limiter->heat;
    size_t i = 0;
    for (; i < frames; i++) {
        const double power = fw_square(samples[i]);
        const double next = heat + (power - heat) * limiter->heating_rate;
        if (next > knee * limiter->limit_power) {
            break;
        }
        heat = next;
        follow_power(recent_power, power, recent_rate);
    }
    memcpy(limiter->recent_power, recent_power, sizeof recent_power);
    limiter->heat = heat;
    return i;
}

FwLimiting fw_rms_limiter_run(FwRmsLimiter *limiter, float *samples, size_t frames)
{
    const double recent_rate = 1 / (recent_seconds * limiter->rate_hz);
    const size_t passed = fw_gain_envelope_is_at_rest(&limiter->envelope)
                              ? pass_while_cool(limiter, samples, frames, recent_rate)
                              : 0;
    FwLimiting limiting = FW_NO_LIMITING;
    for (size_t i = passed; i < frames; i++) {
        const double power = fw_square(samples[i]);
        let_go_in_silence(limiter, power);
        const double needed =
            needed_gain(limiter, power, follow_power(limiter->recent_power, power, recent_rate));
        if (needed < 1 || !fw_gain_envelope_is_at_rest(&limiter->envelope)) {
            const float gain = fw_gain_envelope_next(&limiter->envelope, needed);
            fw_limiting_add(&limiting, gain);
            samples[i] *= gain;
        }
        limiter->heat += (fw_square(samples[i]) - limiter->heat) * limiter->heating_rate;
    }
    return limiting;
}

static double raised_to(double base, size_t exponent)
{
    double result = 1;
    for (; exponent > 0; exponent /= 2) {
        result *= exponent % 2 ? base : 1;
        base *= base;
    }
    return result;
}

void fw_rms_limiter_cool(FwRmsLimiter *limiter, size_t frames)
{
    const double rate = 1 / (recent_seconds * limiter->rate_hz);
    const double left = raised_to(1 - rate, frames);
    double *recent = limiter->recent_power;
    recent[1] = (recent[1] + recent[0] * rate * (double)frames) * left;
    recent[0] *= left;
    limiter->heat *= raised_to(1 - limiter->heating_rate, frames);
}
