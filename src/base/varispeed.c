#include "base/varispeed.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

enum {
    TAPS_AT_UNITY = 64,
    PHASES = 1024, /* Between two of them the taps are interpolated along a line. */
    LANES = 8,     /* Independent sums, which the compiler turns into vectors. */
};

static const double KAISER_BETA = 12.5;

struct FwVarispeed {
    size_t channels;
    size_t taps;
    size_t capacity_frames;
    size_t ring_frames; /**< A power of two. Each ring is stored twice, so no window wraps. */
    size_t written;
    double backlog;
    bool full_band;
    float *table;  /**< PHASES + 1 rows of taps. */
    float *kernel; /**< The taps for the present fraction. */
    float *rings;
};

static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-12 * sum; k++) {
        term *= fw_square(x / (2 * k));
        sum += term;
    }
    return sum;
}

/** Row p is a Kaiser-windowed sinc centred p / PHASES of a frame after tap taps / 2 - 1. */
static void fill_table(float *table, size_t taps, double bandwidth)
{
    const double half = (double)taps / 2;
    const double scale = bandwidth / bessel_i0(KAISER_BETA);
    for (size_t phase = 0; phase <= PHASES / 2; phase++) {
        float *mirrored = table + (PHASES - phase) * taps;
        for (size_t tap = 0; tap < taps; tap++) {
            const double offset = (double)tap - (half - 1) - (double)phase / PHASES;
            const double lobes = bandwidth * offset;
            const double sinc =
                lobes == round(lobes) ? lobes == 0 : sin(M_PI * lobes) / (M_PI * lobes);
            const double window = bessel_i0(KAISER_BETA * sqrt(1 - fw_square(offset / half)));
            table[phase * taps + tap] = mirrored[taps - 1 - tap] = (float)(scale * sinc * window);
        }
    }
}

size_t fw_varispeed_delay_at(double usual_step)
{
    return LANES * (size_t)ceil(fmax(usual_step, 1) * TAPS_AT_UNITY / LANES) / 2;
}

FwVarispeed *fw_varispeed_new(size_t channels, double usual_step, size_t capacity_frames)
{
    FwVarispeed *varispeed = calloc(1, sizeof *varispeed);
    if (!varispeed) {
        return NULL;
    }
    const double stretch = fmax(usual_step, 1);
    const size_t taps = 2 * fw_varispeed_delay_at(usual_step);
    const size_t ring_frames = fw_next_power_of_two(capacity_frames + taps + 1);
    *varispeed = (FwVarispeed){
        .channels = channels,
        .taps = taps,
        .capacity_frames = capacity_frames,
        .ring_frames = ring_frames,
        .full_band = stretch == 1,
        .table = calloc((PHASES + 1) * taps, sizeof(float)),
        .kernel = calloc(taps, sizeof(float)),
        .rings = calloc(channels * 2 * ring_frames, sizeof(float)),
    };
    if (!varispeed->table || !varispeed->kernel || !varispeed->rings) {
        fw_varispeed_free(varispeed);
        return NULL;
    }
    fill_table(varispeed->table, taps, 1 / stretch);
    fw_varispeed_clear(varispeed, 0);
    return varispeed;
}

void fw_varispeed_free(FwVarispeed *varispeed)
{
    if (varispeed) {
        free(varispeed->table);
        free(varispeed->kernel);
        free(varispeed->rings);
        free(varispeed);
    }
}

size_t fw_varispeed_delay(const FwVarispeed *varispeed)
{
    return varispeed->taps / 2;
}

double fw_varispeed_backlog(const FwVarispeed *varispeed)
{
    return varispeed->backlog;
}

void fw_varispeed_seek(FwVarispeed *varispeed, double backlog_frames)
{
    varispeed->backlog = fw_clamp(backlog_frames, 0, (double)varispeed->capacity_frames);
}

void fw_varispeed_clear(FwVarispeed *varispeed, double backlog_frames)
{
    memset(varispeed->rings, 0, varispeed->channels * 2 * varispeed->ring_frames * sizeof(float));
    fw_varispeed_seek(varispeed, backlog_frames);
}

static float *ring_of(const FwVarispeed *varispeed, size_t channel)
{
    return varispeed->rings + channel * 2 * varispeed->ring_frames;
}

bool fw_varispeed_write(FwVarispeed *varispeed, const float *const *inputs, size_t frames)
{
    if (varispeed->backlog + (double)frames > (double)varispeed->capacity_frames) {
        return false;
    }
    for (size_t channel = 0; channel < varispeed->channels; channel++) {
        float *ring = ring_of(varispeed, channel);
        for (size_t i = 0; i < frames; i++) {
            const size_t place = (varispeed->written + i) & (varispeed->ring_frames - 1);
            ring[place] = ring[place + varispeed->ring_frames] = inputs[channel][i];
        }
    }
    varispeed->written += frames;
    varispeed->backlog += (double)frames;
    return true;
}

void fw_varispeed_erase(FwVarispeed *varispeed, size_t frames)
{
    frames = fw_min_size(frames, (size_t)varispeed->backlog);
    for (size_t channel = 0; channel < varispeed->channels; channel++) {
        float *ring = ring_of(varispeed, channel);
        for (size_t i = 1; i <= frames; i++) {
            const size_t place = (varispeed->written - i) & (varispeed->ring_frames - 1);
            ring[place] = ring[place + varispeed->ring_frames] = 0;
        }
    }
}

static void make_kernel(float *restrict kernel, const float *restrict table, size_t taps,
                        double fraction)
{
    const size_t phase = fw_min_size((size_t)(fraction * PHASES), PHASES - 1);
    const float weight = (float)(fraction * PHASES - (double)phase);
    const float *before = table + phase * taps;
    const float *after = before + taps;
    for (size_t tap = 0; tap < taps; tap += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            kernel[tap + lane] =
                before[tap + lane] + weight * (after[tap + lane] - before[tap + lane]);
        }
    }
}

static float dot(const float *kernel, const float *samples, size_t taps)
{
    float sums[LANES] = {0};
    for (size_t tap = 0; tap < taps; tap += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += kernel[tap + lane] * samples[tap + lane];
        }
    }
    float sum = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        sum += sums[lane];
    }
    return sum;
}

bool fw_varispeed_read(FwVarispeed *varispeed, double step, float *const *outputs, size_t frames)
{
    if (varispeed->backlog < step * (double)frames) {
        return false;
    }
    const size_t taps = varispeed->taps;
    for (size_t i = 0; i < frames; i++) {
        const double backlog = varispeed->backlog - step * (double)i;
        const double whole = ceil(backlog);
        const size_t first =
            (varispeed->written - (size_t)whole + 1 - taps) & (varispeed->ring_frames - 1);
        /* On a whole frame, the kernel is a single tap of 1. */
        const bool on_frame = varispeed->full_band && whole == backlog;
        if (!on_frame) {
            make_kernel(varispeed->kernel, varispeed->table, taps, whole - backlog);
        }
        for (size_t channel = 0; channel < varispeed->channels; channel++) {
            const float *window = ring_of(varispeed, channel) + first;
            outputs[channel][i] =
                on_frame ? window[taps / 2 - 1] : dot(varispeed->kernel, window, taps);
        }
    }
    varispeed->backlog -= step * (double)frames;
    return true;
}
