/* The ALSA backend's control side: opening the cards, and choosing how the music is read. */
#include "host/alsa/duplex.h"
#include "host/alsa/status.h"
#include "host/scheduling.h"

#include <sys/eventfd.h>

enum {
    AUDIO_PRIORITY = 70,
    SOURCE_PRIORITY = 69,
};

static bool open_dac(FwAlsaHost *host, FwError *error)
{
    const FwHostSettings *settings = &host->base.settings;
    if (!fw_dac_open(&host->dac, settings, &host->wiring.playback, error)) {
        return false;
    }
    const unsigned source_hz = host->wiring.piped ? host->wiring.pipe_hz : host->source.rate_hz;
    const bool imposed = settings->memory->card_follows && host->source.measured;
    const unsigned rate_hz =
        imposed ? source_hz : fw_source_playback_rate(settings, host->dac.rates, source_hz);
    return fw_dac_negotiate(&host->dac, settings, rate_hz, imposed, error);
}

/** Reading in step takes equal rates and periods. The resampler copes with any. */
static bool shares_clock(const FwAlsaHost *host)
{
    const FwHostSettings *settings = &host->base.settings;
    const FwPcm *capture = &host->source.pcm;
    const int card = fw_pcm_place(&host->dac.pcm).card;
    const bool by_settings = settings->clocks == FW_CLOCKS_AUTO
                                 ? card >= 0 && card == fw_pcm_place(capture).card
                                 : settings->clocks == FW_CLOCKS_SHARED;
    return (host->source.measured ? settings->memory->card_follows : by_settings) &&
           capture->shape.rate_hz == host->dac.shape.rate_hz &&
           capture->shape.period_frames == host->dac.shape.period_frames;
}

/** Only a start shows that. */
static bool is_clockless(FwPcm *capture)
{
    const bool clockless = fw_capture_start(capture, NULL) && capture->clockless;
    snd_pcm_drop(capture->handle);
    return clockless;
}

static bool choose_music(FwAlsaHost *host, FwError *error)
{
    FwPcm *capture = &host->source.pcm;
    const FwPcmShape *playback = &host->dac.shape;
    fw_source_negotiate(&host->source, &host->dac);
    const bool shared = capture->handle && shares_clock(host);
    if (!shared && !(capture->handle && is_clockless(capture))) {
        host->music = FW_MUSIC_SOURCE;
        return true;
    }
    if (capture->shape.rate_hz != playback->rate_hz ||
        capture->shape.buffer_frames < playback->period_frames) {
        return FW_FAIL(
            error, FW_ERR_UNSUPPORTED,
            "capture PCM \"%.100s\" has no clock, so it needs the playback's rate and period",
            capture->name);
    }
    /* Where this works they start on the same frame, and otherwise a moment apart. Linked streams
     * also stop together, which the capture of a released card must not. */
    if (shared && host->base.settings.release_after_s == 0) {
        snd_pcm_link(capture->handle, host->dac.pcm.handle);
    }
    host->music = FW_MUSIC_LOCKSTEP;
    host->lockstep.pcm = *capture;
    host->lockstep.map = host->wiring.capture;
    *capture = (FwPcm){0};
    return true;
}

static bool make_buffers(FwAlsaHost *host, FwError *error)
{
    const size_t frames = host->dac.shape.period_frames;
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

/**
 * A capture is claimed first, so that waiting for it does not make the amplifier's card click. A
 * pipe is opened last, so that its writer is not let in before there is a card to play on.
 */
static bool open_streams(FwAlsaHost *host, FwError *error)
{
    const FwHostSettings *settings = &host->base.settings;
    const FwWiring *wiring = &host->wiring;
    if (wiring->piped) {
        host->music = FW_MUSIC_PIPE;
        return open_dac(host, error) &&
               fw_pipe_open(&host->pipe, wiring, settings->memory, &host->dac.shape, error);
    }
    if (!settings->capture[0]) {
        return open_dac(host, error);
    }
    return fw_source_open(&host->source, &host->base, &wiring->capture, error) &&
           open_dac(host, error) && choose_music(host, error);
}

static bool open_cards(FwHost *base, FwError *error)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    FwHostMemory *memory = base->settings.memory;
    host->doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    const bool opened =
        (host->doorbell >= 0 || FW_FAIL_SYSTEM(error, "cannot make an event descriptor")) &&
        fw_wiring_read(&base->settings, &host->wiring, error) && open_streams(host, error) &&
        make_buffers(host, error);
    memory->source_hz = 0;
    memory->card_follows = false;
    if (memory->has_pipe && !host->wiring.pipe_path) {
        fw_host_memory_clear(memory);
    }
    if (opened) {
        fw_pcm_log(&host->dac.pcm, "playback");
        host->mic.map = host->wiring.mic;
        host->priority = fw_scheduling_priority(AUDIO_PRIORITY);
    }
    return opened;
}

static void close_cards(FwHost *base)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    FwHostMemory *memory = base->settings.memory;
    fw_source_stop(&host->source);
    if (host->started) {
        host->stopping = true;
        eventfd_write(host->doorbell, 1);
        pthread_join(host->thread, NULL);
    }
    if (host->failure == FW_NEVER_IN_STEP) {
        memory->source_hz = host->lockstep.meter.rate_hz;
        memory->card_follows = fw_lockstep_card_follows(&host->lockstep);
    }
    fw_mic_close(&host->mic, memory);
    fw_source_close(&host->source);
    fw_pcm_close(&host->lockstep.pcm);
    fw_dac_close(&host->dac);
    fw_pipe_close(&host->pipe);
    free(host->samples);
    if (host->doorbell >= 0) {
        close(host->doorbell);
    }
}

static bool start_cards(FwHost *base, FwError *error)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    errno = fw_scheduling_spawn(&host->thread, host->priority, fw_duplex_run, host);
    host->started = errno == 0;
    if (!host->started) {
        return FW_FAIL_SYSTEM(error, "cannot start the audio thread");
    }
    const int priority = host->priority ? SOURCE_PRIORITY : 0;
    return host->music == FW_MUSIC_SOURCE
               ? fw_source_start(&host->source, priority, host->doorbell, error)
           : host->music == FW_MUSIC_PIPE
               ? fw_pipe_reader_start(&host->pipe.reader, priority, error)
               : true;
}

static FwHostFormat describe(const FwHost *base)
{
    return fw_alsa_describe((FwAlsaHost *)base);
}

static void attend(FwHost *base, unsigned events, FwError *reason)
{
    FwAlsaHost *host = (FwAlsaHost *)base;
    if (events & FW_HOST_ENDED) {
        fw_alsa_explain_end(host, reason);
        return;
    }
    if (host->dac_trouble.status == FW_OK && !fw_dac_attend(&host->dac, &host->dac_trouble)) {
        fw_host_raise(base, FW_HOST_LOST);
    } else if (host->dac.state == FW_DAC_READY) {
        eventfd_write(host->doorbell, 1);
    }
    fw_mic_attend(&host->mic, base, &host->dac.shape);
}

const FwHostBackend fw_backend_alsa = {
    .size = sizeof(FwAlsaHost),
    .open = open_cards,
    .close = close_cards,
    .start = start_cards,
    .format = describe,
    .attend = attend,
};
