#include "sim/amplifier.h"

#include "base/numbers.h"

static const double WAKING_LEVEL_DB = -60;
static const double UNMUTING_SECONDS = 0.05;

void fw_amplifier_run(FwAmplifier *amplifier, const FwAcoustics *acoustics, double rate_hz,
                      float *samples, size_t frames)
{
    if (acoustics->standby_s == 0) {
        return;
    }
    const double threshold = fw_db_to_gain(WAKING_LEVEL_DB);
    const size_t patience_frames = fw_seconds_to_frames(acoustics->standby_after_s, rate_hz);
    for (size_t i = 0; i < frames; i++) {
        const bool has_signal = fabsf(samples[i]) > threshold;
        amplifier->idle_frames = has_signal ? 0 : amplifier->idle_frames + 1;
        if (amplifier->idle_frames > patience_frames) {
            amplifier->woken_frames = 0;
        } else if (has_signal || amplifier->woken_frames > 0) {
            amplifier->woken_frames++;
        }
        const double awake_s = (double)amplifier->woken_frames / rate_hz - acoustics->standby_s;
        samples[i] *= (float)fw_clamp(awake_s / UNMUTING_SECONDS, 0, 1);
    }
}
