#include "measure/kinds/foreign.h"

#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/checks/comparison.h"
#include "measure/kinds/periodic.h"
#include "measure/kinds/sweep.h"
#include "measure/spectrum/deconvolution.h"
#include "measure/sync/timing.h"

#include <string.h>

enum {
    PROBES = 48
};

static const double decay_seconds = 1.5;

/** From the first sample that is no dither or pre-ringing to the last. */
static FwPart sounding_part(const float *samples, size_t frames)
{
    const double peak = fw_peak(samples, frames);
    const double threshold = peak * fw_db_to_gain(-54);
    size_t first = 0;
    size_t end = frames;
    while (fabsf(samples[first]) < threshold) {
        first++;
    }
    while (fabsf(samples[end - 1]) < threshold) {
        end--;
    }
    return (FwPart){first, end - first, fw_gain_to_db(peak)};
}

/** Where the signal is within 10 dB of its strongest, be it white, pink or between. */
static FwRange covered_band(const float *samples, size_t frames, double rate_hz)
{
    const double within_db = 10;
    FwCurve level = fw_smoothed_response(samples, frames, rate_hz, 5, rate_hz / 2, 24, 1.0 / 12);
    double white_db = FW_SILENCE_DB;
    double pink_db = FW_SILENCE_DB;
    for (size_t i = 0; i < level.count; i++) {
        white_db = fmax(white_db, level.value[i]);
        pink_db = fmax(pink_db, level.value[i] + fw_power_to_db(level.hz[i]));
    }
    FwRange band_hz = {rate_hz, 0};
    for (size_t i = 0; i < level.count; i++) {
        if (level.value[i] > fmin(white_db, pink_db - fw_power_to_db(level.hz[i])) - within_db) {
            band_hz.low = fmin(band_hz.low, level.hz[i]);
            band_hz.high = i + 1 < level.count ? level.hz[i + 1] : rate_hz / 2;
        }
    }
    fw_curve_free(&level);
    return band_hz;
}

/** The logarithm of the frequency, from the zero crossings. */
static double log_frequency(const float *samples, size_t frames)
{
    double crossings = 0.5;
    for (size_t n = 1; n < frames; n++) {
        crossings += (samples[n] < 0) != (samples[n - 1] < 0);
    }
    return log(crossings / (double)frames);
}

/**
 * In how many frames the frequency grows by e, if most of the signal is one rising exponential
 * sweep, and otherwise 0. Medians see past the timing chirps that some tools add.
 */
static double growth_frames(const float *samples, size_t frames)
{
    const size_t hop = frames / PROBES;
    const size_t reach = PROBES / 6;
    const size_t count = PROBES - reach;
    double slopes[PROBES];
    for (size_t i = 0; i < count; i++) {
        slopes[i] =
            log_frequency(samples + (i + reach) * hop, hop) - log_frequency(samples + i * hop, hop);
    }
    const double slope = fw_median(slopes, count);
    size_t agreeing = 0;
    for (size_t i = 0; i < count; i++) {
        agreeing += fabs(slopes[i] - slope) < 0.03 * slope;
    }
    return slope > 0.1 && agreeing > count / 3 ? (double)(reach * hop) / slope : 0;
}

/**
 * Finds the lags at which the row's end is a copy of its start: those of an MLS, of repeated
 * sweeps, or of a timing chirp at each end.
 */
static void find_repetition(FwStimulus *stimulus)
{
    const double least_likeness = 0.9999;
    const double least_repeated_share = 0.3;
    const size_t shortest_period = 255;
    const size_t least_overlap = fw_seconds_to_frames(0.1, stimulus->audio.rate_hz);
    const float *samples = stimulus->audio.samples + stimulus->rows[0].first;
    const size_t frames = stimulus->rows[0].frames;

    FW_SCRATCH(scratch);
    const size_t size = fw_fft_size(2 * frames);
    double complex *power = fw_fft_float(&scratch, samples, frames, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        power[k] = fw_power(power[k]);
    }
    const double *correlation = fw_fft_inverse_in_place(power, size);
    double start_energy = correlation[0];
    double end_energy = correlation[0];
    for (size_t lag = 1; lag + least_overlap <= frames; lag++) {
        start_energy -= fw_square(samples[frames - lag]);
        end_energy -= fw_square(samples[lag - 1]);
        if (lag < shortest_period || correlation[lag] < correlation[lag - 1] ||
            correlation[lag] < correlation[lag + 1] ||
            !(correlation[lag] > least_likeness * sqrt(start_energy * end_energy))) {
            continue;
        }
        if (!stimulus->recurrence_frames && start_energy > least_repeated_share * correlation[0]) {
            stimulus->period_frames = lag;
        }
        /* Drift must not be able to move a recurrence halfway to the next. */
        if (!stimulus->period_frames ||
            2e-6 * FW_MOST_DRIFT_PPM * (double)lag < (double)stimulus->period_frames) {
            stimulus->recurrence_frames = lag;
        }
    }
}

float *fw_loudest_channel(const FwAudio *audio)
{
    const size_t peak = fw_peak_frame(audio->samples, audio->channels * audio->frames);
    return fw_audio_channel(audio, audio->frames ? peak / audio->frames : 0);
}

bool fw_stimulus_adopt(FwStimulus *stimulus, const FwAudio *audio, FwError *error)
{
    const float *samples = fw_loudest_channel(audio);
    const double rate_hz = audio->rate_hz;
    if (fw_peak(samples, audio->frames) == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "the stimulus is silent");
    }
    if (rate_hz < FW_MIN_RATE_HZ || rate_hz > FW_MAX_RATE_HZ ||
        audio->frames > FW_STIMULUS_MAX_PIECE_FRAMES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "another tool's stimulus may have %d to %d Hz, and up to %d frames",
                       FW_MIN_RATE_HZ, FW_MAX_RATE_HZ, FW_STIMULUS_MAX_PIECE_FRAMES);
    }
    const FwPart row = sounding_part(samples, audio->frames);
    const FwRange band_hz = covered_band(samples + row.first, row.frames, rate_hz);
    const double growth_seconds = row.frames > (size_t)rate_hz / 4
                                      ? growth_frames(samples + row.first, row.frames) / rate_hz
                                      : 0;
    *stimulus = (FwStimulus){
        .spec = {FW_STIMULUS_FOREIGN, row.level_dbfs, .band_hz = band_hz,
                 .seconds = growth_seconds * log(band_hz.high / band_hz.low),
                 .decay_seconds = decay_seconds},
        .audio = fw_audio_new(rate_hz, 1, audio->frames),
        .rows = {row},
        .row_count = 1,
    };
    memcpy(stimulus->audio.samples, samples, audio->frames * sizeof *samples);
    find_repetition(stimulus);
    if (stimulus->period_frames) {
        stimulus->spec.seconds = 0;
        stimulus->spec.decay_seconds =
            fmin(decay_seconds, (double)stimulus->period_frames / rate_hz);
    }
    return true;
}

static bool plan(FwStimulusSpec *spec, double rate_hz, FwRowShape *shape, FwError *error)
{
    (void)error;
    *shape = (FwRowShape){.response_frames = fw_seconds_to_frames(spec->decay_seconds, rate_hz),
                          .periods = 1,
                          .is_swept = spec->seconds > 0};
    return true;
}

/*
 * Drift or a slip only disperses the response to one sweep. That to any other signal is scattered
 * over all time, and the part that is kept no longer explains the recording.
 */
static void read_row(const FwTake *take, FwTakeRow *row)
{
    const double least_correlation = 0.85;
    fw_sweep_read(take, row);
    fw_warn_of_folding(row, take->shape.response_frames, take->rate_hz);
    if (take->stimulus->spec.seconds == 0) {
        FW_SCRATCH(scratch);
        const size_t frames = row->frames + 2 * take->lead_frames;
        const float *expected = fw_convolve(&scratch, row->played, row->frames, row->response,
                                            take->shape.response_frames, frames);
        const FwBandPairs pairs = fw_compare_bands(take, row->heard, expected, frames, 1);
        row->mismatch =
            fw_bands_mismatch(&pairs, least_correlation, 0) ? FW_MISMATCH_SLIP : FW_MISMATCH_NONE;
    }
}

const FwTechnique fw_technique_foreign = {.plan = plan, .read = read_row};
