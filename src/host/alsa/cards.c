/* The ALSA backend's control side: opening the cards, and finding the microphone again. */
#include "host/alsa/duplex.h"

#include "base/clock.h"
#include "base/log.h"
#include "host/scheduling.h"

enum {
    AUDIO_PRIORITY = 70
};

static const double MUSIC_SLACK_SECONDS = 0.004;
/* The step is frozen during a take, so the microphone's clock needs more room to wander. */
static const double MIC_SLACK_SECONDS = 0.05;
static const double MIC_RETRY_SECONDS = 1;

static void log_stream(const char *role, const FwPcm *pcm)
{
    const FwPcmShape *shape = &pcm->shape;
    fw_log_info("%s \"%s\": %zu channels of %s at %u Hz, period %zu, buffer %zu", role, pcm->name,
                shape->channels, fw_sample_format_names[shape->format], shape->rate_hz,
                shape->period_frames, shape->buffer_frames);
}

static void look_for_mic(FwAlsaHost *host)
{
    const FwHostSettings *settings = &host->base.settings;
    if (!host->has_own_mic || atomic_load(&host->mic_attached) ||
        fw_clock_seconds() < host->mic_retry_seconds) {
        return;
    }
    host->mic_retry_seconds = fw_clock_seconds() + MIC_RETRY_SECONDS;
    FwCaptureStream *mic = &host->mic;
    fw_capture_stream_close(mic);
    mic->picks[mic->count++] = (size_t)settings->mic_channel - 1;

    FwError error;
    const FwSampleFormat format = settings->sample_format;
    const bool found =
        fw_pcm_open(&mic->pcm, settings->mic, SND_PCM_STREAM_CAPTURE, format, &error) &&
        fw_capture_stream_configure(mic, &host->playback, format, MIC_SLACK_SECONDS, &error);
    if (found) {
        log_stream("microphone", &mic->pcm);
        atomic_store(&host->mic_attached, true);
    } else {
        fw_capture_stream_close(mic);
        if (!host->mic_missed) {
            fw_log_warning("no microphone for now: %s", error.message);
        }
    }
    host->mic_missed = !found;
}

static bool configure_music(FwAlsaHost *host, FwError *error)
{
    const FwHostSettings *settings = &host->base.settings;
    FwCaptureStream *music = &host->music;
    for (size_t i = 0; i < (size_t)settings->inputs; i++) {
        music->picks[music->count++] = i;
    }
    if (settings->mic[0] && !host->has_own_mic) {
        music->picks[music->count++] = (size_t)settings->mic_channel - 1;
    }
    const int card = fw_pcm_card(&host->playback);
    music->shares_clock = settings->clocks == FW_CLOCKS_AUTO
                              ? card >= 0 && card == fw_pcm_card(&music->pcm)
                              : settings->clocks == FW_CLOCKS_SHARED;
    if (!fw_capture_stream_configure(music, &host->playback, settings->sample_format,
                                     MUSIC_SLACK_SECONDS, error)) {
        return false;
    }
    if (music->shares_clock) {
        /* Where this works they start on the same frame, and otherwise a moment apart. */
        snd_pcm_link(music->pcm.handle, host->playback.handle);
    }
    host->music_is_resampled = !music->shares_clock;
    log_stream("capture", &music->pcm);
    return true;
}

static bool make_buffers(FwAlsaHost *host, FwError *error)
{
    const size_t frames = host->playback.shape.period_frames;
    const size_t inputs = (size_t)host->base.settings.inputs + 1;
    const size_t outputs = (size_t)host->base.settings.outputs;
    host->samples = calloc((inputs + outputs) * frames, sizeof(float));
    if (!host->samples) {
        return FW_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < inputs; i++) {
        host->inputs[i] = host->samples + i * frames;
    }
    for (size_t i = 0; i < outputs; i++) {
        host->outputs[i] = host->samples + (inputs + i) * frames;
    }
    return true;
}

static bool open_cards(FwHost *base, FwError *error)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    const FwHostSettings *settings = &base->settings;
    const bool has_music = settings->capture[0];
    host->has_own_mic = settings->mic[0] && strcmp(settings->mic, settings->capture) != 0;
    const FwPcmShape wanted = {
        .format = settings->sample_format,
        .channels = (size_t)settings->outputs,
        .rate_hz = (unsigned)settings->rate_hz,
        .period_frames = (size_t)settings->period_frames,
        .buffer_frames = (size_t)settings->period_frames * (size_t)settings->periods,
    };
    /* Capture is claimed first, so that waiting for it does not make the amplifier's card click. */
    if ((has_music && !fw_pcm_open(&host->music.pcm, settings->capture, SND_PCM_STREAM_CAPTURE,
                                   wanted.format, error)) ||
        !fw_pcm_open(&host->playback, settings->playback, SND_PCM_STREAM_PLAYBACK, wanted.format,
                     error) ||
        !fw_pcm_negotiate(&host->playback, &wanted, error) ||
        (has_music && !configure_music(host, error)) || !make_buffers(host, error)) {
        return false;
    }
    log_stream("playback", &host->playback);
    look_for_mic(host);
    host->priority = fw_scheduling_priority(AUDIO_PRIORITY);
    return true;
}

static void close_cards(FwHost *base)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    if (host->started) {
        atomic_store(&host->stopping, true);
        pthread_join(host->thread, NULL);
    }
    fw_capture_stream_close(&host->mic);
    fw_capture_stream_close(&host->music);
    fw_pcm_close(&host->playback);
    free(host->samples);
}

static bool start_cards(FwHost *base, FwError *error)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    errno = fw_scheduling_spawn(&host->thread, host->priority, fw_duplex_run, host);
    host->started = errno == 0;
    return host->started || FW_FAIL_SYSTEM(error, "cannot start the audio thread");
}

static FwHostFormat describe(const FwHost *base)
{
    const FwAlsaHost *host = (const FwAlsaHost *)base;
    const FwPcmShape *shape = &host->playback.shape;
    return (FwHostFormat){
        .rate_hz = shape->rate_hz,
        .period_frames = shape->period_frames,
        .priority = host->priority,
        .latency_frames =
            host->music.count
                ? fw_capture_stream_latency(&host->music, atomic_load(&host->music_is_resampled))
                : shape->buffer_frames,
    };
}

static void attend(FwHost *base, unsigned events, FwError *reason)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    if (!(events & FW_HOST_LOST)) {
        look_for_mic(host);
        return;
    }
    const char *cause = host->failure == -ETIMEDOUT ? "its clock has stopped"
                        : host->failure == -EPIPE   ? "nothing but xruns; try a longer period"
                                                    : snd_strerror(host->failure);
    fw_error_set(reason, FW_ERR_SYSTEM, "lost the PCM \"%.100s\": %s", host->failed->name, cause);
}

const FwHostBackend fw_backend_alsa = {
    .size = sizeof(FwAlsaHost),
    .open = open_cards,
    .close = close_cards,
    .start = start_cards,
    .format = describe,
    .attend = attend,
};
