#include "sim/sway.h"

#include "base/numbers.h"
#include "sim/settings.h"

static const double SOUND_MM_PER_S = 343000;

/* Two motions with no common period: the body's and the arm's. */
static const double SLOW_HZ = 0.37;
static const double FAST_HZ = 0.93;
static const double FAST_SHARE = 0.3;

bool fw_sway_init(FwSway *sway, double rate_hz, size_t most_block_frames)
{
    const size_t span = fw_seconds_to_frames(2 * FW_SIM_MAX_SWAY_MM / SOUND_MM_PER_S, rate_hz);
    *sway = (FwSway){rate_hz, .path = fw_varispeed_new(1, 1, span + 2 * most_block_frames)};
    return sway->path != NULL;
}

void fw_sway_free(FwSway *sway)
{
    fw_varispeed_free(sway->path);
    sway->path = NULL;
}

static double delay_frames(const FwSway *sway)
{
    const double place = (1 - FAST_SHARE) * sin(FW_TWO_PI * SLOW_HZ * sway->seconds) +
                         FAST_SHARE * sin(FW_TWO_PI * FAST_HZ * sway->seconds);
    return 1 + (1 + place) * sway->reach_mm / SOUND_MM_PER_S * sway->rate_hz;
}

void fw_sway_run(FwSway *sway, double reach_mm, float *samples, size_t frames)
{
    if (reach_mm != sway->reach_mm) {
        sway->reach_mm = reach_mm;
        fw_varispeed_clear(sway->path, delay_frames(sway));
    }
    if (reach_mm == 0) {
        return;
    }
    sway->seconds += (double)frames / sway->rate_hz;
    const float *input = samples;
    fw_varispeed_write(sway->path, &input, frames);
    const double step = (fw_varispeed_backlog(sway->path) - delay_frames(sway)) / (double)frames;
    fw_varispeed_read(sway->path, step, &samples, frames);
}
