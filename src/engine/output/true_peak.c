/*
 * The standard's example filter has 12 taps a phase, and its four points a frame miss the top of a
 * high tone by up to 0.7 dB. A limiter would let both errors through. So this filter has 48 taps a
 * phase, which is flat to 0.46 of the rate, and a parabola finds the top between the points.
 *
 * What a converter makes of sound above that depends on its own filter, and with an ideal one on
 * samples far away. That band is therefore measured apart, and added as though it were in phase.
 */
#include "engine/output/true_peak.h"

#include "base/numbers.h"
#include "engine/profile/stage_type.h"
#include "engine/realtime.h"
#include "engine/samples.h"

#include <string.h>

enum {
    POINTS = 4, /**< In each frame. The first is the sample itself. */
    HALF = FW_TRUE_PEAK_DELAY_FRAMES,
    TAPS = 2 * HALF,
    TOP_BAND = POINTS - 1, /**< The filter after those for the points between the samples. */
};

/** The window is cosh(shape * sqrt(1 - x^2)), which is close to Kaiser's. */
static const double window_shape = 5.5;

/** 1 / cos(pi / 8): how far a tone at half the rate can rise above the nearest point. */
static const float most_rise = 1.0824F;

/** 0.05 dB, for the filter's ripple and what the parabola misses. */
static const float margin = 1.006F;

struct FwTruePeak {
    float taps[TOP_BAND + 1][TAPS];
    float most_gain; /**< No reading is higher than the samples around it by more. */
    /* A bound on the history: the peak of the span of TAPS that is filling, and of the last. */
    float filling_span;
    float last_span;
    size_t span_fill;
    float samples[TAPS + FW_BLOCK_FRAMES];             /**< The history, then the block. */
    float filtered[TOP_BAND + 1][FW_BLOCK_FRAMES + 1]; /**< From the frame before the block. */
};

static double window_at(double distance)
{
    return cosh(window_shape * sqrt(1 - fw_square(distance / HALF))) / cosh(window_shape);
}

/** Its gain is 1 at half the rate, and nowhere more. */
static void design_top_band(float *taps)
{
    double sum = 0;
    for (int k = 0; k < TAPS; k++) {
        sum += window_at(HALF - 0.5 - k);
    }
    for (int k = 0; k < TAPS; k++) {
        taps[k] = (float)((k % 2 ? -1 : 1) * window_at(HALF - 0.5 - k) / sum);
    }
}

/** Returns the sum of the taps' magnitudes. */
static double design_phase(double fraction, float *taps)
{
    double sum = 0;
    for (int k = 0; k < TAPS; k++) {
        const double distance = HALF - 1 + fraction - k;
        taps[k] = (float)(window_at(distance) * sin(M_PI * distance) / (M_PI * distance));
        sum += fabsf(taps[k]);
    }
    return sum;
}

FwTruePeak *fw_true_peak_new(void)
{
    FwTruePeak *meter = FW_REALTIME_NEW(FwTruePeak, 1);
    if (!meter) {
        return NULL;
    }
    design_top_band(meter->taps[TOP_BAND]);
    for (int point = 1; point < POINTS; point++) {
        const double gain = design_phase((double)point / POINTS, meter->taps[point - 1]);
        meter->most_gain = fmaxf(meter->most_gain, ((float)gain * most_rise + 1) * margin);
    }
    return meter;
}

void fw_true_peak_reset(FwTruePeak *meter)
{
    memset(meter->samples, 0, TAPS * sizeof(float));
    meter->filling_span = meter->last_span = 0;
}

static void interpolate(FwTruePeak *meter, size_t frames)
{
    for (size_t phase = 0; phase <= TOP_BAND; phase++) {
        float *points = meter->filtered[phase];
        memset(points, 0, (frames + 1) * sizeof *points);
        for (size_t k = 0; k < TAPS; k++) {
            fw_samples_add_scaled(meter->samples + k, points, frames + 1, meter->taps[phase][k]);
        }
    }
}

/** The magnitude of a point, or of the parabola's top if the point is a crest. */
static float crest(float before, float point, float after)
{
    const float sign = point < 0 ? -1.0F : 1.0F;
    const float height = sign * point;
    const float rise = height - sign * before;
    const float fall = height - sign * after;
    if (rise < 0 || fall <= 0) {
        return height;
    }
    const float top = height + (rise - fall) * (rise - fall) / (8 * (rise + fall));
    return top < height * most_rise ? top : height * most_rise;
}

static float frame_peak(const FwTruePeak *meter, size_t frame)
{
    const float points[] = {
        meter->filtered[2][frame],     meter->samples[HALF + frame],
        meter->filtered[0][frame + 1], meter->filtered[1][frame + 1],
        meter->filtered[2][frame + 1], meter->samples[HALF + frame + 1],
    };
    float peak = 0;
    for (size_t n = 1; n <= POINTS; n++) {
        const float height = crest(points[n - 1], points[n], points[n + 1]);
        peak = height > peak ? height : peak;
    }
    return (peak + fabsf(meter->filtered[TOP_BAND][frame + 1])) * margin;
}

/** Takes in a block's peak, and returns a bound on the block and the history together. */
static float recent_peak(FwTruePeak *meter, float sample_peak, size_t frames)
{
    meter->filling_span = sample_peak > meter->filling_span ? sample_peak : meter->filling_span;
    const float bound =
        meter->filling_span > meter->last_span ? meter->filling_span : meter->last_span;
    meter->span_fill += frames;
    if (meter->span_fill >= TAPS) {
        meter->last_span = meter->filling_span;
        meter->filling_span = 0;
        meter->span_fill = 0;
    }
    return bound;
}

bool fw_true_peak_run(FwTruePeak *meter, const float *samples, size_t frames, float sample_peak,
                      float ceiling, float *peaks)
{
    memcpy(meter->samples + TAPS, samples, frames * sizeof *samples);
    const bool near = recent_peak(meter, sample_peak, frames) * meter->most_gain > ceiling;
    if (near) {
        interpolate(meter, frames);
        for (size_t i = 0; i < frames; i++) {
            peaks[i] = frame_peak(meter, i);
        }
    }
    memmove(meter->samples, meter->samples + frames, TAPS * sizeof *samples);
    return near;
}
