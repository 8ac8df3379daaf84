#include "host/alsa/period.h"

#include "base/audio.h"
#include "base/clock.h"

#include <sys/eventfd.h>

static const double MIC_REMINDER_SECONDS = 0.25;
/* A take holds the microphone's ratio still, so its clock is followed for this long before one. */
static const double MIC_FOLLOWING_SECONDS = 3;
static const double MOST_SETTLING_SECONDS = 6;

/** Gives whether its keeper has anything to do. */
static bool take_stream(FwDuplex *duplex, FwCaptureStream *stream, float *const *channels,
                        size_t count, bool carries_mic)
{
    FwAlsaHost *host = duplex->host;
    if (!stream->attached) {
        fw_gap_fill(&(FwGap){0}, channels, count, host->dac.shape.period_frames);
        duplex->broken = duplex->broken || carries_mic;
        return false;
    }
    const bool steady = carries_mic && host->base.recording && isinf(duplex->settling_seconds);
    fw_capture_stream_take(stream, duplex->position, steady, channels);
    if (stream->interrupted) {
        stream->interrupted = false;
        duplex->broken = duplex->broken || carries_mic;
        fw_host_count_xrun(&host->base);
    }
    const bool spent = fw_capture_stream_is_spent(stream);
    if (spent || atomic_exchange(&stream->changed, false)) {
        stream->attached = !spent;
        fw_host_raise(&host->base, 0);
    }
    return spent || atomic_exchange(&stream->speed_changed, false);
}

static int take_inputs(FwDuplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    const size_t inputs = (size_t)host->base.settings.inputs;
    const size_t count = host->wiring.capture.count;
    if (host->mic.map.count) {
        take_stream(duplex, &host->mic.stream, &host->inputs[inputs], 1, true);
    }
    switch (host->music) {
    case FW_MUSIC_LOCKSTEP:
        duplex->broken = duplex->broken || (count > inputs && !fw_duplex_is_in_step(duplex));
        return fw_duplex_from_lockstep(duplex, fw_lockstep_take(duplex->lockstep, host->inputs,
                                                                host->dac.shape.period_frames));
    case FW_MUSIC_SOURCE:
        if (take_stream(duplex, &host->source.stream, host->inputs, count, count > inputs)) {
            eventfd_write(host->source.doorbell, 1);
        }
        break;
    case FW_MUSIC_PIPE:
        if (fw_pipe_take(&host->pipe, host->inputs)) {
            fw_host_raise(&host->base, 0);
        }
        break;
    case FW_MUSIC_NONE:
        break;
    }
    return 0;
}

/** Whether a job's first take should still wait. */
static bool is_settling(FwDuplex *duplex, double period_seconds)
{
    FwAlsaHost *host = duplex->host;
    const FwCaptureStream *mic = &host->mic.stream;
    /* The control thread has no timer of its own to look for the microphone by. */
    if (host->mic.map.count && host->base.listening && !mic->attached &&
        fw_clock_seconds() > duplex->mic_reminder_seconds) {
        duplex->mic_reminder_seconds = fw_clock_seconds() + MIC_REMINDER_SECONDS;
        fw_host_raise(&host->base, 0);
    }
    if (!host->base.measuring) {
        duplex->settling_seconds = 0;
        return false;
    }
    const bool mic_ready = !host->mic.map.count ||
                           (mic->attached && !mic->dismissed && mic->in_place && !mic->offset_due &&
                            mic->follower.age_seconds >= MIC_FOLLOWING_SECONDS);
    duplex->settling_seconds += period_seconds;
    if ((mic_ready && host->dac.state == FW_DAC_PLAYING) ||
        duplex->settling_seconds > MOST_SETTLING_SECONDS) {
        duplex->settling_seconds = INFINITY;
    }
    return isfinite(duplex->settling_seconds);
}

static bool has_sound(float *const *channels, int count, size_t frames, double silence_dbfs)
{
    for (int n = 0; n < count; n++) {
        if (fw_peak(channels[n], frames) > fw_db_to_gain(silence_dbfs)) {
            return true;
        }
    }
    return false;
}

/** The inputs count, since the volume may be low; and the outputs, since filters ring on. */
static void follow_silence(FwDuplex *duplex, double period_seconds)
{
    FwAlsaHost *host = duplex->host;
    const FwHostSettings *settings = &host->base.settings;
    FwDac *dac = &host->dac;
    const size_t frames = dac->shape.period_frames;
    const bool needed = host->base.measuring ||
                        has_sound(host->inputs, settings->inputs, frames, settings->silence_dbfs) ||
                        has_sound(host->outputs, settings->outputs, frames, settings->silence_dbfs);
    duplex->silent_seconds = needed ? 0 : duplex->silent_seconds + period_seconds;
    const double buffer_seconds = (double)dac->shape.buffer_frames / dac->shape.rate_hz;
    const bool idle = duplex->silent_seconds > settings->release_after_s + buffer_seconds;
    if (idle && dac->state == FW_DAC_PLAYING) {
        fw_dac_release(dac);
        fw_duplex_realign(duplex, true);
        fw_host_raise(&host->base, 0);
    } else if (!idle && dac->state == FW_DAC_RELEASED) {
        dac->state = FW_DAC_OPENING;
        fw_host_raise(&host->base, 0);
    }
}

int fw_duplex_run_period(FwDuplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    const FwHostSettings *settings = &host->base.settings;
    FwDac *dac = &host->dac;
    const double period_seconds = (double)dac->shape.period_frames / dac->shape.rate_hz;
    int result = take_inputs(duplex);
    if (result < 0) {
        return result;
    }
    FwHostBlock block = {
        .inputs = (const float *const *)host->inputs,
        .mic = host->inputs[settings->inputs],
        .outputs = host->outputs,
        .frames = dac->shape.period_frames,
        .broken = duplex->broken,
        .resumed = duplex->resumed,
        .settling = is_settling(duplex, period_seconds),
    };
    duplex->broken = duplex->resumed = false;
    fw_host_deliver(&host->base, &block, dac->shape.rate_hz);
    result = fw_duplex_from_dac(duplex, fw_dac_write(dac, host->outputs));
    if (fw_duplex_is_in_step(duplex) && !duplex->lockstep->pcm.clockless &&
        dac->state != FW_DAC_PLAYING) {
        fw_dac_fall_in(dac);
    }
    if (result == 0 && settings->release_after_s > 0) {
        follow_silence(duplex, period_seconds);
    }
    return result;
}
