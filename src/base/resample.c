#include "base/resample.h"

#include "base/log.h"
#include "base/numbers.h"

#include <math.h>
#include <soxr.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/** A piece at a time, since soxr keeps several copies of all that it is given at once. */
static soxr_error_t convert_channel(const FwAudio *audio, const FwAudio *result, size_t channel)
{
    const size_t piece_frames = 1 << 14;
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, SOXR_HI_PREC_CLOCK);
    quality.passband_end = 0.98;
    soxr_error_t problem = NULL;
    soxr_t converter =
        soxr_create(audio->rate_hz, result->rate_hz, 1, &problem, NULL, &quality, NULL);
    const float *input = fw_audio_channel(audio, channel);
    float *output = fw_audio_channel(result, channel);
    size_t read = 0;
    size_t written = 0;
    for (bool moves = true; moves && !problem && written < result->frames;) {
        const size_t offered = fw_min_size(piece_frames, audio->frames - read);
        size_t made = 0;
        problem = soxr_process(converter, offered ? input + read : NULL, offered, NULL,
                               output + written, result->frames - written, &made);
        read += offered;
        written += made;
        moves = offered + made > 0;
    }
    soxr_delete(converter);
    return problem;
}

FwAudio fw_resample(const FwAudio *audio, double rate_hz)
{
    const size_t frames = (size_t)ceil((double)audio->frames * rate_hz / audio->rate_hz);
    FwAudio result = fw_audio_new(rate_hz, audio->channels, frames);
    if (rate_hz == audio->rate_hz) {
        result.frames = audio->frames;
        memcpy(result.samples, audio->samples, audio->channels * audio->frames * sizeof(float));
        return result;
    }
    for (size_t c = 0; c < audio->channels; c++) {
        const soxr_error_t problem = convert_channel(audio, &result, c);
        if (problem) { /* With valid rates that is a lack of memory, which ends offline work. */
            fw_log_error("cannot resample: %s", problem);
            exit(EXIT_FAILURE);
        }
    }
    return result;
}

FwAudio fw_resample_response(const FwAudio *response, double rate_hz)
{
    FwAudio result = fw_resample(response, rate_hz);
    const float gain = (float)(response->rate_hz / rate_hz);
    for (size_t i = 0; i < result.channels * result.frames; i++) {
        result.samples[i] *= gain;
    }
    return result;
}
