#include "host/alsa/mic.h"

#include "base/clock.h"
#include "base/log.h"
#include "host/alsa/listing.h"

/* The step is frozen during a take, so the microphone's clock needs more room to wander. */
static const double SLACK_SECONDS = 0.05;
static const double RETRY_SECONDS = 1;

static bool open_mic(FwMic *mic, const FwHostSettings *settings, const FwPcmShape *playback,
                     FwError *error)
{
    const FwPcmShape wanted = {settings->sample_format, fw_channel_map_span(&mic->map),
                               .rate_hz = playback->rate_hz};
    fw_alsa_resolve_microphone(settings->mic, mic->name);
    FwPcm pcm;
    if (!fw_pcm_open(&pcm, mic->name, SND_PCM_STREAM_CAPTURE, wanted.format, error) ||
        !fw_capture_negotiate(&pcm, playback, wanted, error) || !fw_capture_start(&pcm, error)) {
        fw_pcm_close(&pcm);
        return false;
    }
    if (!mic->stream.queue || mic->missing) {
        fw_pcm_log(&pcm, "microphone");
    }
    if (!mic->stream.queue) {
        mic->stream.follower.drift = settings->memory->mic_drift;
        mic->stream.follower.age_seconds = settings->memory->mic_followed_s;
    }
    const FwCapturePlan plan = {mic->map, .slack_seconds = SLACK_SECONDS};
    return fw_capture_stream_attach(&mic->stream, &pcm, playback, &plan, error);
}

void fw_mic_attend(FwMic *mic, FwHost *host, const FwPcmShape *playback)
{
    const bool measuring = host->measuring;
    const bool asked = measuring && !mic->was_measuring;
    mic->was_measuring = measuring;
    if (asked || !measuring) {
        mic->trouble.status = FW_OK;
    }
    if (mic->map.count == 0) {
        return;
    }
    if (mic->stream.attached) {
        mic->stream.dismissed = mic->stream.dismissed || !host->listening;
        return;
    }
    fw_pcm_close(&mic->stream.pcm);
    if (!host->listening) {
        mic->missing = false;
        mic->retry_seconds = 0;
    } else if (asked || fw_clock_seconds() >= mic->retry_seconds) {
        mic->retry_seconds = fw_clock_seconds() + RETRY_SECONDS;
        FwError error;
        const bool found = open_mic(mic, &host->settings, playback, &error);
        if (!found && asked) {
            mic->trouble = error;
        } else if (!found && !mic->missing) {
            fw_log_warning("no microphone for now: %s", error.message);
        }
        mic->missing = !found;
    }
}

void fw_mic_close(FwMic *mic, FwHostMemory *memory)
{
    if (mic->stream.queue) {
        memory->mic_drift = mic->stream.follower.drift;
        memory->mic_followed_s = mic->stream.follower.age_seconds;
    }
    fw_capture_stream_free(&mic->stream);
}
