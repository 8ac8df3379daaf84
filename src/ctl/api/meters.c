#include "ctl/api/meters.h"

static const double floor_db = -120;

static FwArgument reading(double level_db)
{
    return FW_NUMBER(fw_clamp(level_db, floor_db, -floor_db));
}

void fw_meters_send(const FwPeers *peers, const FwMeters *meters, size_t channels, double mic_db)
{
    FwArgument peak[FW_MAX_CHANNELS];
    FwArgument rms[FW_MAX_CHANNELS];
    FwArgument level_gain[FW_MAX_CHANNELS];
    FwArgument peak_limit[FW_MAX_CHANNELS];
    FwArgument rms_limit[FW_MAX_CHANNELS];
    for (size_t channel = 0; channel < channels; channel++) {
        peak[channel] = reading(meters->channels[channel].peak_db);
        rms[channel] = reading(meters->channels[channel].rms_db);
        level_gain[channel] = reading(meters->channels[channel].level_gain_db);
        peak_limit[channel] = reading(meters->channels[channel].peak_limit_db);
        rms_limit[channel] = reading(meters->channels[channel].rms_limit_db);
    }
    const FwMessage messages[] = {
        {"/meter/peak", peak, channels},
        {"/meter/rms", rms, channels},
        {"/meter/level-gain", level_gain, channels},
        {"/meter/peak-limit", peak_limit, channels},
        {"/meter/rms-limit", rms_limit, channels},
        *FW_MESSAGE("/meter/limiter", reading(meters->limiter_db)),
        *FW_MESSAGE("/meter/mic", reading(mic_db)),
    };
    for (size_t i = 0; i < FW_COUNT(messages); i++) {
        fw_peers_send(peers, FW_INTEREST_CHANGES, &messages[i]);
    }
}
