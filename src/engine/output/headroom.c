#include "engine/output/headroom.h"

#include "base/audio.h"
#include "engine/output/rms_limiter.h"
#include "engine/output/true_peak.h"
#include "engine/profile/stage_type.h"

#include <stdlib.h>

static bool raise_to_true_peak(const float *samples, size_t frames, double *peak, FwError *error)
{
    static const float silence[2 * FW_TRUE_PEAK_DELAY_FRAMES];
    FwTruePeak *meter = fw_true_peak_new();
    if (!meter) {
        return FW_FAIL_MEMORY(error);
    }
    float peaks[FW_BLOCK_FRAMES];
    for (size_t done = 0; done < frames + FW_COUNT(silence);) {
        const float *block = done < frames ? samples + done : silence;
        const size_t count =
            done < frames ? fw_min_size(frames - done, FW_BLOCK_FRAMES) : FW_COUNT(silence);
        if (fw_true_peak_run(meter, block, count, (float)fw_peak(block, count), (float)*peak,
                             peaks)) {
            *peak = fmax(*peak, fw_peak(peaks, count));
        }
        done += count;
    }
    free(meter);
    return true;
}

bool fw_output_headroom_db(const FwEngineSettings *settings, const FwOutputLimits *limits,
                           double rate_hz, const float *samples, size_t frames, double *headroom_db,
                           FwError *error)
{
    double peak = fw_peak(samples, frames);
    if (settings->limiter_true_peak && !raise_to_true_peak(samples, frames, &peak, error)) {
        return false;
    }
    const double own_db = limits->peak > 0 ? fw_gain_to_db(limits->peak) : INFINITY;
    *headroom_db = fmin(settings->limiter_threshold_db, own_db) - fw_gain_to_db(peak);
    if (limits->rms > 0) {
        const double loudest = fw_rms_limiter_loudest(samples, frames, rate_hz);
        *headroom_db = fmin(*headroom_db, fw_gain_to_db(limits->rms) - fw_gain_to_db(loudest));
    }
    return true;
}
