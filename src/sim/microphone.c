#include "sim/microphone.h"

#include "base/audio.h"
#include "base/random.h"
#include "base/varispeed.h"
#include "sim/household_noise.h"

#include <stdlib.h>

enum {
    SLACK_FRAMES = 4 /* More than the greatest drift takes in one block. */
};

static const double PAUSE_SECONDS = 2;
static const double PAUSE_PEAK = 1e-6;

/* Automatic gain as in a headset: 4 to 1 towards a target, quick to duck and slow to recover. */
static const double AGC_TARGET_DB = -30;
static const double AGC_SLOPE = 0.75;
static const double AGC_RANGE_DB = 24;
static const double AGC_ATTACK_SECONDS = 0.02;
static const double AGC_RELEASE_SECONDS = 0.3;

struct FwMicrophone {
    double rate_hz;
    double drift_span_s;
    FwVarispeed *clock;
    double clock_ppm; /**< The drift that the clock was last wound back for. */
    size_t paused_frames;
    size_t frames_since_dropout;
    bool dropout_due;
    size_t gap_frames;
    FwRandom noise;
    FwHouseholdNoise household;
    double agc_power;
};

static double drift_frames(const FwMicrophone *microphone, double drift_ppm)
{
    return ceil(fabs(drift_ppm) * 1e-6 * microphone->drift_span_s * microphone->rate_hz);
}

FwMicrophone *fw_microphone_new(double rate_hz, double drift_span_s, FwError *error)
{
    FwMicrophone *microphone = calloc(1, sizeof *microphone);
    if (microphone) {
        *microphone = (FwMicrophone){.rate_hz = rate_hz, .drift_span_s = drift_span_s};
        microphone->household = fw_household_noise(rate_hz);
        const size_t capacity = (size_t)drift_frames(microphone, FW_SIM_MAX_DRIFT_PPM) +
                                fw_seconds_to_frames(2 * FW_SIM_MAX_DROPOUT_MS / 1000.0, rate_hz) +
                                2 * FW_MICROPHONE_MAX_BLOCK;
        microphone->clock = fw_varispeed_new(1, 1, capacity);
    }
    if (!microphone || !microphone->clock) {
        fw_microphone_free(microphone);
        fw_error_set(error, FW_ERR_MEMORY, "out of memory");
        return NULL;
    }
    return microphone;
}

void fw_microphone_free(FwMicrophone *microphone)
{
    if (microphone) {
        fw_varispeed_free(microphone->clock);
        free(microphone);
    }
}

void fw_microphone_drop(FwMicrophone *microphone)
{
    microphone->dropout_due = true;
}

static void start_dropout(FwMicrophone *microphone, const FwMicrophoneSettings *settings)
{
    const size_t frames = fw_seconds_to_frames(settings->dropout_ms / 1000, microphone->rate_hz);
    const double backlog = fw_varispeed_backlog(microphone->clock);
    if (settings->dropout_kind == FW_DROPOUT_GAP) {
        microphone->gap_frames = frames;
    } else {
        const bool can_skip = backlog >= (double)frames;
        fw_varispeed_seek(microphone->clock, backlog + (can_skip ? -1 : 1) * (double)frames);
    }
    microphone->frames_since_dropout = 0;
    microphone->dropout_due = false;
}

static void run_clock(FwMicrophone *microphone, double drift_ppm, float *samples, size_t frames)
{
    FwVarispeed *clock = microphone->clock;
    /* A slow clock reads ahead, so it starts from a delay that it can use up. */
    const double span = drift_frames(microphone, drift_ppm);
    const double start = drift_ppm < 0 ? span + SLACK_FRAMES : 0;
    const bool quiet = fw_peak(samples, frames) < PAUSE_PEAK;
    microphone->paused_frames = quiet ? microphone->paused_frames + frames : 0;
    const bool paused = (double)microphone->paused_frames > PAUSE_SECONDS * microphone->rate_hz;
    if (drift_ppm != microphone->clock_ppm ||
        (paused && fabs(fw_varispeed_backlog(clock) - start) > span / 4)) {
        fw_varispeed_clear(clock, start);
        microphone->clock_ppm = drift_ppm;
    }

    const float *input = samples;
    if (!fw_varispeed_write(clock, &input, frames)) {
        fw_varispeed_seek(clock, start);
        fw_varispeed_write(clock, &input, frames);
    }
    const double step = 1 / (1 + 1e-6 * drift_ppm);
    if (!fw_varispeed_read(clock, step, &samples, frames)) {
        fw_varispeed_seek(clock, start + (double)frames);
        fw_varispeed_read(clock, step, &samples, frames);
    }
}

static double automatic_gain(FwMicrophone *microphone, double sample)
{
    const double power = sample * sample;
    const double seconds = power > microphone->agc_power ? AGC_ATTACK_SECONDS : AGC_RELEASE_SECONDS;
    microphone->agc_power += (power - microphone->agc_power) / (seconds * microphone->rate_hz);
    const double gain_db = AGC_SLOPE * (AGC_TARGET_DB - fw_power_to_db(microphone->agc_power));
    return fw_db_to_gain(fw_clamp(gain_db, -AGC_RANGE_DB, AGC_RANGE_DB));
}

void fw_microphone_run(FwMicrophone *microphone, const FwMicrophoneSettings *settings,
                       float *samples, size_t frames)
{
    const size_t interval = fw_seconds_to_frames(settings->dropout_every_s, microphone->rate_hz);
    if (microphone->dropout_due || (interval && microphone->frames_since_dropout >= interval)) {
        start_dropout(microphone, settings);
    }
    microphone->frames_since_dropout += frames;
    if (settings->drift_ppm != 0 || settings->dropout_kind == FW_DROPOUT_SLIP) {
        run_clock(microphone, settings->drift_ppm, samples, frames);
    } else {
        microphone->clock_ppm = NAN;
    }

    fw_household_noise_add(&microphone->household, settings, samples, frames);

    const double gain = fw_db_to_gain(settings->gain_db);
    const double noise = fw_db_to_gain(settings->noise_db);
    const double ceiling = fw_db_to_gain(settings->clip_db);
    for (size_t i = 0; i < frames; i++) {
        double sample = gain * samples[i] + noise * fw_random_gaussian(&microphone->noise);
        if (settings->automatic_gain) {
            sample *= automatic_gain(microphone, sample);
        }
        if (microphone->gap_frames > 0) {
            microphone->gap_frames--;
            sample = 0;
        }
        samples[i] = (float)fw_clamp(sample, -ceiling, ceiling);
    }
}
