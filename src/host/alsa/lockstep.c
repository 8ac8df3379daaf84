#include "host/alsa/lockstep.h"

#include "base/clock.h"

enum {
    MOST_SHORT_RUNS = 4
};

static const double SHORT_RUN_SECONDS = 1;

int fw_lockstep_start(FwLockstep *lockstep)
{
    const FwPcmShape *shape = &lockstep->pcm.shape;
    const int result = fw_pcm_start(&lockstep->pcm);
    const double now = fw_clock_seconds();
    if (!lockstep->meter.nominal_hz) {
        lockstep->meter = fw_rate_meter(shape->rate_hz, shape->period_frames, true, now);
        fw_gap_skip_fade(&lockstep->gap);
    }
    fw_rate_meter_restart(&lockstep->meter, lockstep->condition == FW_CAPTURE_FLOWING, now);
    lockstep->playback_meter = fw_rate_meter(shape->rate_hz, shape->period_frames, false, now);
    lockstep->joined_seconds = now;
    return result;
}

void fw_lockstep_fall_out(FwLockstep *lockstep)
{
    const bool short_run = fw_clock_seconds() - lockstep->joined_seconds < SHORT_RUN_SECONDS;
    lockstep->short_runs = short_run ? lockstep->short_runs + 1 : 0;
    lockstep->condition = FW_CAPTURE_SEEKING;
}

static int seek_rate(FwLockstep *lockstep, size_t available)
{
    const FwRateMeter *meter = &lockstep->meter;
    if (meter->rate_hz == meter->nominal_hz && lockstep->short_runs < MOST_SHORT_RUNS) {
        lockstep->condition = FW_CAPTURE_FLOWING;
        return FW_BACK_IN_STEP;
    }
    if (meter->rate_hz) {
        return FW_NEVER_IN_STEP;
    }
    lockstep->condition = fw_rate_meter_is_stalled(meter) ? FW_CAPTURE_STALLED : FW_CAPTURE_SEEKING;
    const int result = fw_pcm_read(&lockstep->pcm, &(FwChannelMap){.count = 0}, NULL, available);
    return result < 0 ? result : 1;
}

int fw_lockstep_collect(FwLockstep *lockstep, double before_seconds, double played_frames,
                        size_t period_frames)
{
    FwPcm *pcm = &lockstep->pcm;
    const snd_pcm_sframes_t available = fw_pcm_available(pcm);
    if (available < 0 || pcm->clockless) {
        return available < 0 ? (int)available : 1;
    }
    const double now = fw_clock_seconds();
    const double position = (double)pcm->transferred_frames + (double)available;
    fw_rate_meter_sight(&lockstep->meter, before_seconds, position, now);
    if (lockstep->condition == FW_CAPTURE_FLOWING) {
        if (lockstep->meter.rate_hz) {
            return (size_t)available >= period_frames;
        }
        fw_lockstep_fall_out(lockstep);
    }
    fw_rate_meter_sight(&lockstep->playback_meter, before_seconds, played_frames, now);
    return seek_rate(lockstep, (size_t)available);
}

int fw_lockstep_take(FwLockstep *lockstep, float *const *channels, size_t frames)
{
    if (lockstep->condition != FW_CAPTURE_FLOWING) {
        fw_gap_fill(&lockstep->gap, channels, lockstep->map.count, frames);
        return 0;
    }
    const int result = fw_pcm_read(&lockstep->pcm, &lockstep->map, channels, frames);
    fw_gap_pass(&lockstep->gap, channels, lockstep->map.count, frames);
    return result;
}

bool fw_lockstep_card_follows(const FwLockstep *lockstep)
{
    const FwRateMeter *playback = &lockstep->playback_meter;
    return !fw_rate_meter_allows(playback, playback->nominal_hz) &&
           fw_rate_meter_allows(playback, lockstep->meter.rate_hz);
}
