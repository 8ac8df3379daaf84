#include "host/alsa/dac.h"

#include "base/clock.h"
#include "host/alsa/gap.h"

/* A file loses nothing by being written late, so it is an xrun only after this long. */
static const double CLOCKLESS_PATIENCE_SECONDS = 1;
static const double STARTING_SECONDS = 0.25;

bool fw_dac_open(FwDac *dac, const FwHostSettings *settings, const FwChannelMap *map,
                 FwError *error)
{
    dac->name = settings->playback;
    dac->map = *map;
    if (!fw_pcm_open(&dac->pcm, dac->name, SND_PCM_STREAM_PLAYBACK, settings->sample_format,
                     error)) {
        return false;
    }
    dac->rates = fw_pcm_rates(&dac->pcm, fw_channel_map_span(map));
    return true;
}

bool fw_dac_negotiate(FwDac *dac, const FwHostSettings *settings, unsigned rate_hz, bool imposed,
                      FwError *error)
{
    /* The period is set for the configured rate, and lasts about as long at any other. */
    const int octaves = (int)lround(log2((double)rate_hz / settings->rate_hz));
    const size_t period_frames = (size_t)fmax(ldexp(settings->period_frames, octaves), 16);
    dac->wanted = (FwPcmShape){settings->sample_format, fw_channel_map_span(&dac->map), rate_hz,
                               period_frames, period_frames * (size_t)settings->periods};
    if (!fw_pcm_negotiate(&dac->pcm, &dac->wanted, error)) {
        return false;
    }
    dac->shape = dac->pcm.shape;
    dac->granted_hz = dac->shape.rate_hz;
    dac->shape.rate_hz = imposed ? rate_hz : dac->granted_hz;
    for (size_t n = 0; n < dac->map.count; n++) {
        dac->held[n] = calloc(dac->shape.buffer_frames, sizeof(float));
        if (!dac->held[n]) {
            return FW_FAIL_MEMORY(error);
        }
    }
    return true;
}

void fw_dac_close(FwDac *dac)
{
    fw_pcm_close(&dac->pcm);
    for (size_t n = 0; n < dac->map.count; n++) {
        free(dac->held[n]);
    }
}

static bool take_back(FwDac *dac, FwError *error)
{
    FwPcm *pcm = &dac->pcm;
    if (!fw_pcm_open(pcm, dac->name, SND_PCM_STREAM_PLAYBACK, dac->wanted.format, error) ||
        !fw_pcm_negotiate(pcm, &dac->wanted, error)) {
        return false;
    }
    return (pcm->shape.rate_hz == dac->granted_hz &&
            pcm->shape.period_frames == dac->shape.period_frames &&
            pcm->shape.buffer_frames == dac->shape.buffer_frames && fw_pcm_prepare(pcm) == 0) ||
           FW_FAIL(error, FW_ERR_SYSTEM,
                   "playback PCM \"%.100s\" has changed while it was released", dac->name);
}

bool fw_dac_attend(FwDac *dac, FwError *error)
{
    if (dac->state == FW_DAC_CLOSING) {
        fw_pcm_close(&dac->pcm);
        dac->state = FW_DAC_RELEASED;
    } else if (dac->state == FW_DAC_OPENING) {
        if (!take_back(dac, error)) {
            return false;
        }
        dac->state = FW_DAC_READY;
    }
    return true;
}

static bool is_paced_by_card(const FwDac *dac)
{
    return dac->state == FW_DAC_PLAYING && !dac->pcm.clockless;
}

FwPcm *fw_dac_pacer(FwDac *dac)
{
    return is_paced_by_card(dac) ? &dac->pcm : NULL;
}

static void set_clock(FwDac *dac, double room_frames)
{
    const double played = (double)(dac->written_frames - dac->shape.buffer_frames) + room_frames;
    dac->start_seconds = fw_clock_seconds() - played / dac->shape.rate_hz;
}

static void forget_held(FwDac *dac)
{
    for (size_t n = 0; n < dac->map.count; n++) {
        memset(dac->held[n], 0, dac->shape.buffer_frames * sizeof(float));
    }
}

static int start_with_held(FwDac *dac)
{
    const int result = fw_pcm_write(&dac->pcm, &dac->map, dac->held, dac->shape.buffer_frames);
    return result < 0 ? result : fw_pcm_start(&dac->pcm);
}

int fw_dac_restart(FwDac *dac)
{
    forget_held(dac);
    const bool present = dac->state == FW_DAC_PLAYING;
    const int result = present ? fw_pcm_prepare(&dac->pcm) : 0;
    dac->written_frames = dac->shape.buffer_frames;
    set_clock(dac, 0);
    return present && result == 0 ? start_with_held(dac) : result;
}

double fw_dac_played(const FwDac *dac, double room_frames)
{
    const double counted = (double)(dac->written_frames - dac->shape.buffer_frames) + room_frames;
    if (dac->state == FW_DAC_PLAYING) {
        return counted;
    }
    return (fw_clock_seconds() - dac->start_seconds) * dac->shape.rate_hz + dac->lead_frames;
}

snd_pcm_sframes_t fw_dac_room(FwDac *dac)
{
    const double rate_hz = dac->shape.rate_hz;
    if (is_paced_by_card(dac)) {
        const snd_pcm_sframes_t room = fw_pcm_available(&dac->pcm);
        const double seconds = fw_clock_seconds() - dac->start_seconds;
        if (room >= 0 && seconds < STARTING_SECONDS) {
            dac->lead_frames =
                fmax(dac->lead_frames, fw_dac_played(dac, (double)room) - seconds * rate_hz);
        }
        return room;
    }
    const double queued =
        (double)dac->written_frames - (fw_clock_seconds() - dac->start_seconds) * rate_hz;
    return queued < -CLOCKLESS_PATIENCE_SECONDS * rate_hz
               ? -EPIPE
               : (snd_pcm_sframes_t)fmax((double)dac->shape.buffer_frames - queued, 0);
}

int fw_dac_write(FwDac *dac, float *const *channels)
{
    const size_t frames = dac->shape.period_frames;
    dac->written_frames += frames;
    if (dac->state == FW_DAC_PLAYING) {
        return fw_pcm_write(&dac->pcm, &dac->map, channels, frames);
    }
    const size_t kept = dac->shape.buffer_frames - frames;
    for (size_t n = 0; n < dac->map.count; n++) {
        memmove(dac->held[n], dac->held[n] + frames, kept * sizeof(float));
        memcpy(dac->held[n] + kept, channels[n], frames * sizeof(float));
    }
    return 0;
}

void fw_dac_fall_in(FwDac *dac)
{
    set_clock(dac, 0);
}

void fw_dac_release(FwDac *dac)
{
    set_clock(dac, fmax((double)fw_dac_room(dac), 0) - dac->lead_frames);
    forget_held(dac);
    dac->state = FW_DAC_CLOSING;
}

int fw_dac_resume(FwDac *dac)
{
    /* If the card was slow to open, the sound is under way by now. */
    bool cut = false;
    for (size_t n = 0; n < dac->map.count; n++) {
        cut = cut || dac->held[n][0] != 0;
    }
    if (cut) {
        fw_gap_pass(&(FwGap){0}, dac->held, dac->map.count, dac->shape.buffer_frames);
    }
    dac->state = FW_DAC_PLAYING;
    set_clock(dac, 0);
    return start_with_held(dac);
}
