#include "workload.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdio.h>

enum {
    /** Each channel reads the same noise from a start of its own. */
    CHANNEL_STEP = 1024,
    DISTINCT_CHANNELS = 64,
    EXTRA_FRAMES = 32768,
    BYTES_PER_TAP = 24,
    SPARE_BYTES = 32000000,
    NOISE_FRAMES = FW_MAX_TAPS + 2 * EXTRA_FRAMES + DISTINCT_CHANNELS * CHANNEL_STEP,
};

typedef struct Noise {
    _Alignas(64) float samples[NOISE_FRAMES];
    double rms;
} Noise;

static const float *noise_for(Noise *noise, double rms, uint64_t seed, size_t channel)
{
    if (noise->rms != rms) {
        noise->rms = rms;
        FwRandom random = {seed};
        for (size_t n = 0; n < NOISE_FRAMES; n++) {
            noise->samples[n] = (float)(rms * sqrt(3) * (2 * fw_random_uniform(&random) - 1));
        }
    }
    return noise->samples + channel % DISTINCT_CHANNELS * CHANNEL_STEP;
}

const float *workload_filter(const Workload *workload, size_t channel)
{
    static Noise taps;
    return noise_for(&taps, 1 / sqrt((double)workload->taps), 1, channel);
}

const float *workload_input(size_t channel)
{
    static Noise input;
    return noise_for(&input, fw_db_to_gain(-24), 2, channel);
}

/** Noise through a Kaiser-like low-pass at 200 Hz, whose stop band begins at 250 Hz. */
static float *new_bass_filter(size_t count, double rate_hz, uint64_t seed)
{
    const size_t length = fw_seconds_to_frames(0.1, rate_hz);
    FW_SCRATCH(scratch);
    double *low_pass = FW_TAKE(&scratch, double, length);
    for (size_t k = 0; k < length; k++) {
        const double x = (2 * (double)k + 1) / (double)length - 1;
        const double angle = M_PI * 200 / rate_hz * (double)length * x;
        low_pass[k] = exp(14 * (sqrt(1 - x * x) - 1)) * sin(angle) / angle;
    }
    /* Sparse noise is as white in this band, and quicker. */
    const size_t stride = 16;
    const double gain = 0.5 * sqrt((double)stride / (double)count) / 6;
    double *sum = FW_TAKE(&scratch, double, count);
    FwRandom random = {seed};
    for (size_t n = 0; n + length <= count; n += stride) {
        const double noise = gain * (2 * fw_random_uniform(&random) - 1);
        for (size_t k = 0; k < length; k++) {
            sum[n + k] += noise * low_pass[k];
        }
    }
    float *taps = FW_NEW(float, count);
    for (size_t n = 0; n < count; n++) {
        taps[n] = (float)sum[n];
    }
    return taps;
}

size_t workload_input_count(const Workload *workload)
{
    return workload->routing == OWN_INPUTS  ? workload->channels
           : workload->routing == ONE_INPUT ? 1
                                            : workload->matrix_inputs;
}

size_t workload_path_count(const Workload *workload)
{
    return workload->channels *
           (workload->routing == OWN_INPUTS ? 1 : workload_input_count(workload));
}

WorkloadPath workload_path(const Workload *workload, size_t index)
{
    const size_t inputs = workload_input_count(workload);
    WorkloadPath path = {index % inputs, workload->routing == OWN_INPUTS ? index : index / inputs,
                         workload_filter(workload, index), workload->taps};
    if (workload->routing == BASS_MATRIX && path.input != path.output) {
        static const float *known[DISTINCT_CHANNELS];
        const float **taps = &known[index % DISTINCT_CHANNELS];
        path.tap_count = fw_seconds_to_frames(0.4, workload->rate_hz);
        *taps = *taps ? *taps : new_bass_filter(path.tap_count, workload->rate_hz, 3 + index);
        path.taps = *taps;
    }
    return path;
}

size_t workload_allowed_bytes(const Workload *workload)
{
    size_t taps = 0;
    for (size_t i = 0; i < workload_path_count(workload); i++) {
        taps += workload_path(workload, i).tap_count;
    }
    return BYTES_PER_TAP * taps + SPARE_BYTES;
}

size_t workload_frames(const Workload *workload)
{
    return (workload->taps + EXTRA_FRAMES) / workload->period_frames * workload->period_frames;
}

size_t workload_periods(const Workload *workload, double seconds)
{
    return fw_seconds_to_frames(seconds, workload->rate_hz) / workload->period_frames;
}

static const char *with_comma(size_t number, char text[32])
{
    if (number < 1000) {
        snprintf(text, 32, "%zu", number);
    } else {
        snprintf(text, 32, "%zu,%03zu", number / 1000, number % 1000);
    }
    return text;
}

const char *workload_name(const Workload *workload)
{
    static char name[128];
    char taps[32];
    char period[32];
    char inputs[32] = "";
    if (workload->matrix_inputs) {
        snprintf(inputs, sizeof inputs, "%zu → ", workload->matrix_inputs);
    }
    snprintf(name, sizeof name, "%s%zu × %s, %s", inputs, workload->channels,
             with_comma(workload->taps, taps), with_comma(workload->period_frames, period));
    return name;
}
