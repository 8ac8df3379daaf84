#include "design/adaptive/path_model.h"

#include "base/audio.h"
#include "base/fft.h"
#include "base/linear_algebra.h"
#include "design/linear/block_lms.h"

#include <string.h>

static const double model_seconds = 0.3;
static const double longest_latency_seconds = 1;
/** The model starts this long before the strongest arrival, which may not be the first. */
static const double lead_in_seconds = 0.02;
static const double learning_step = 0.4;

/** A first difference, on both signals alike, keeps music's bass from leaking over its treble. */
static const double emphasis = 0.98;

static const double least_played_dbfs = -80;
static const double least_heard_dbfs = -100;

/** A correlation's peak must stand this far over its RMS to be the latency. */
static const double least_peak_ratio = 10;

/** The model is in use below the first residual, and out of use above the second. */
static const FwRange residual_limits_db = {-9, -5};
/** After this long out of use the latency has probably changed, and is sought again. */
static const double patience_seconds = 5;

/** Trust rises across this range of the share that is explained, as a mean over the bins. */
static const FwRange trusted_share = {0.7, 0.9};
static const double trust_octaves = 1.0 / 6;
static const double spectrum_memory = 0.7;

enum {
    HOPS_PER_BLOCK = 2,
    HOPS_PER_SEARCH = 3,
};

/** The last `frames` of a signal, with the emphasis. */
typedef struct History {
    double *samples;
    size_t frames;
    double last;
} History;

struct FwPathModel {
    double rate_hz;
    FwBlockLms lms;
    History played;
    History heard;

    bool aligned;
    size_t delay_frames; /**< Of the model's first tap. */
    size_t hops_waited;  /**< For the next search, or for the model to come into use. */
    bool has_converged;
    FwAdaptiveEqStatus status;

    FwSpectrum heard_spectrum;
    FwSpectrum error_spectrum;
};

FwPathModel *fw_path_model_new(FwScratch *scratch, double rate_hz)
{
    const size_t taps = fw_next_power_of_two(fw_seconds_to_frames(model_seconds, rate_hz));
    const size_t frames = 2 * taps + fw_seconds_to_frames(longest_latency_seconds, rate_hz);
    FwPathModel *model = FW_TAKE(scratch, FwPathModel, 1);
    *model = (FwPathModel){
        .rate_hz = rate_hz,
        .lms = fw_block_lms_new(scratch, taps),
        .played = {FW_TAKE(scratch, double, frames), frames, 0},
        .heard = {FW_TAKE(scratch, double, taps), taps, 0},
        .heard_spectrum = {rate_hz, taps, FW_TAKE(scratch, double, fw_fft_bins(taps))},
        .error_spectrum = {rate_hz, taps, FW_TAKE(scratch, double, fw_fft_bins(taps))},
    };
    return model;
}

size_t fw_path_model_hop(const FwPathModel *model)
{
    return model->lms.count / HOPS_PER_BLOCK;
}

static void push(History *history, const float *samples, size_t frames)
{
    const size_t kept = history->frames - frames;
    memmove(history->samples, history->samples + frames, kept * sizeof *history->samples);
    for (size_t n = 0; n < frames; n++) {
        history->samples[kept + n] = samples[n] - emphasis * history->last;
        history->last = samples[n];
    }
}

static double complex *windowed_spectrum(FwScratch *scratch, const double *samples, size_t frames,
                                         size_t size)
{
    double *windowed = FW_TAKE(scratch, double, frames);
    for (size_t n = 0; n < frames; n++) {
        windowed[n] = samples[n] * fw_window(n, frames, frames / 2, frames / 2);
    }
    return fw_fft(scratch, windowed, frames, size);
}

/** Correlates by phase alone, which gives a sharp peak whatever the music's spectrum. */
static void seek_latency(FwPathModel *model)
{
    FW_SCRATCH(scratch);
    const size_t size = fw_next_power_of_two(model->played.frames);
    const double complex *heard =
        windowed_spectrum(&scratch, model->heard.samples, model->heard.frames, size);
    double complex *bins = fw_fft(&scratch, model->played.samples, model->played.frames, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        bins[k] *= conj(heard[k]);
        bins[k] /= cabs(bins[k]) + fw_db_to_power(FW_SILENCE_DB);
    }
    /* With no latency, the heard block lines up with the end of the played history. */
    const double *no_latency =
        fw_fft_inverse(&scratch, bins, size) + model->played.frames - model->heard.frames;
    const size_t longest = model->played.frames - 2 * model->lms.count;
    size_t latency = 0;
    for (size_t lag = 1; lag <= longest; lag++) {
        latency = fabs(*(no_latency - lag)) > fabs(*(no_latency - latency)) ? lag : latency;
    }
    const double rms =
        sqrt(fw_dot(no_latency - longest, no_latency - longest, longest) / (double)longest);
    if (fabs(*(no_latency - latency)) > least_peak_ratio * rms) {
        const size_t lead_in = fw_seconds_to_frames(lead_in_seconds, model->rate_hz);
        model->delay_frames = latency - fw_min_size(lead_in, latency);
        model->status.latency_seconds = (double)latency / model->rate_hz;
        model->aligned = true;
        model->hops_waited = 0;
        memset(model->lms.taps, 0, model->lms.count * sizeof *model->lms.taps);
    }
}

static void follow_spectrum(const FwSpectrum *spectrum, const double *samples)
{
    FW_SCRATCH(scratch);
    const double complex *bins =
        windowed_spectrum(&scratch, samples, spectrum->size, spectrum->size);
    for (size_t k = 0; k < fw_fft_bins(spectrum->size); k++) {
        spectrum->power[k] += (1 - spectrum_memory) * (fw_power(bins[k]) - spectrum->power[k]);
    }
}

/** Learning goes on while the model is out of use: that is how it follows a change of room. */
static void learn(FwPathModel *model)
{
    const size_t taps = model->lms.count;
    const double *heard = model->heard.samples;
    const double *played = model->played.samples + model->played.frames - 2 * taps;
    fw_block_lms_learn(&model->lms, played - model->delay_frames, heard, learning_step);
    follow_spectrum(&model->heard_spectrum, heard);
    follow_spectrum(&model->error_spectrum, model->lms.error);

    FwAdaptiveEqStatus *status = &model->status;
    status->residual_db = fw_power_to_db(fw_dot(model->lms.error, model->lms.error, taps) /
                                         fw_dot(heard, heard, taps));
    const bool was_in_use = status->state == FW_ADAPTIVE_EQ_ADAPTING;
    if (status->residual_db < (was_in_use ? residual_limits_db.high : residual_limits_db.low)) {
        status->state = FW_ADAPTIVE_EQ_ADAPTING;
        model->has_converged = true;
        model->hops_waited = 0;
        return;
    }
    const double waited_seconds =
        (double)(++model->hops_waited * fw_path_model_hop(model)) / model->rate_hz;
    if (waited_seconds > patience_seconds) {
        model->aligned = false;
    }
    status->state = model->has_converged ? FW_ADAPTIVE_EQ_DIVERGED : FW_ADAPTIVE_EQ_LISTENING;
}

void fw_path_model_advance(FwPathModel *model, const float *played, const float *heard)
{
    const size_t hop = fw_path_model_hop(model);
    push(&model->played, played, hop);
    push(&model->heard, heard, hop);
    if (fw_power_to_db(fw_mean_square(played, hop)) < least_played_dbfs ||
        fw_power_to_db(fw_mean_square(heard, hop)) < least_heard_dbfs) {
        model->status.state = FW_ADAPTIVE_EQ_SILENT;
    } else if (model->aligned) {
        learn(model);
    } else {
        model->status.state =
            model->has_converged ? FW_ADAPTIVE_EQ_DIVERGED : FW_ADAPTIVE_EQ_LISTENING;
        if (++model->hops_waited % HOPS_PER_SEARCH == 0) {
            seek_latency(model);
        }
    }
}

FwAdaptiveEqStatus fw_path_model_status(const FwPathModel *model)
{
    return model->status;
}

float *fw_path_model_impulse(FwScratch *scratch, const FwPathModel *model, size_t *frames)
{
    *frames = model->lms.count;
    float *impulse = FW_TAKE(scratch, float, *frames);
    for (size_t n = 0; n < *frames; n++) {
        impulse[n] = (float)model->lms.taps[n];
    }
    return impulse;
}

double *fw_path_model_trust(FwScratch *scratch, const FwPathModel *model, const FwGrid *grid)
{
    /* Each bin counts alike, so that one loud tone cannot vouch for its silent neighbours. */
    FW_SCRATCH(own);
    FwSpectrum explained = model->heard_spectrum;
    explained.power = FW_TAKE(&own, double, fw_fft_bins(explained.size));
    for (size_t k = 0; k < fw_fft_bins(explained.size); k++) {
        explained.power[k] =
            fw_clamp(1 - model->error_spectrum.power[k] / model->heard_spectrum.power[k], 0, 1);
    }
    double *trust =
        fw_grid_smooth(scratch, grid, fw_grid_gather(&own, grid, &explained), trust_octaves);
    for (size_t i = 0; i < grid->count; i++) {
        trust[i] = fw_raised_cosine((trust[i] - trusted_share.low) /
                                    (trusted_share.high - trusted_share.low));
    }
    return trust;
}
