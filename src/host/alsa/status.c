#include "host/alsa/status.h"

#include <stdarg.h>

static void give_reason(FwHostFormat *format, bool faulty, const char *text, ...) FW_PRINTF(3);

static void give_reason(FwHostFormat *format, bool faulty, const char *text, ...)
{
    va_list arguments;
    va_start(arguments, text);
    vsnprintf(format->reason, sizeof format->reason, text, arguments);
    va_end(arguments);
    format->faulty = faulty;
}

static void explain_condition(FwHostFormat *format, FwCaptureCondition condition, const char *name)
{
    if (condition == FW_CAPTURE_STALLED) {
        give_reason(
            format, true,
            "capture PCM \"%.100s\": its clock has stopped; is the source off or unplugged?", name);
    } else if (condition == FW_CAPTURE_SEEKING) {
        give_reason(format, false, "measuring the rate of the source on \"%.100s\"", name);
    }
}

static void describe_source(FwAlsaHost *host, FwHostFormat *format)
{
    const char *name = host->base.settings.capture;
    const FwCaptureStream *stream = &host->source.stream;
    const FwSourceReport report = fw_source_report(&host->source);
    format->latency_frames = report.latency_frames;
    if (report.trouble.status != FW_OK) {
        give_reason(format, true, "%s", report.trouble.message);
    } else if (report.rate_hz) {
        format->source_rate_hz = report.rate_hz;
        format->source_clock = stream->steered ? FW_SOURCE_STEERED : FW_SOURCE_RESAMPLED;
        explain_condition(format, stream->attached ? stream->condition : FW_CAPTURE_SEEKING, name);
        if (report.unlocked && format->reason[0]) {
            give_reason(format, false, "no signal reaches the receiver of \"%.100s\"", name);
        }
    } else if (host->source.controls.kind == FW_SOURCE_LOOPBACK) {
        give_reason(format, false, "no player is playing into the loopback \"%.100s\"", name);
    } else if (host->source.controls.kind == FW_SOURCE_GADGET) {
        give_reason(format, false, "the USB host is not playing into \"%.100s\"", name);
    } else {
        explain_condition(format, FW_CAPTURE_SEEKING, name);
    }
}

static void describe_pipe(const FwAlsaHost *host, FwHostFormat *format)
{
    const FwPipe *pipe = &host->pipe;
    const char *path = host->wiring.pipe_path;
    format->latency_frames = fw_pipe_latency(pipe);
    if (pipe->flowing) {
        format->source_rate_hz = host->wiring.pipe_hz;
        format->source_clock = pipe->resampled ? FW_SOURCE_RESAMPLED : FW_SOURCE_SHARED;
    } else if (pipe->reader.ended && pipe->reader.read_frames == pipe->reader.written_frames) {
        give_reason(format, true, "standard input has ended");
    } else {
        give_reason(format, false, "nothing is being written to %s%.200s",
                    path ? "the pipe " : "standard input", path ? path : "");
    }
}

static void explain_release(const FwAlsaHost *host, FwHostFormat *format)
{
    const FwDacState state = host->dac.state;
    if (state != FW_DAC_PLAYING && state != FW_DAC_CLOSING && !format->faulty) {
        const size_t length = strlen(format->reason);
        snprintf(format->reason + length, sizeof format->reason - length,
                 "%sthe playback card is released until there is sound", length ? "; " : "");
    }
}

FwHostFormat fw_alsa_describe(FwAlsaHost *host)
{
    const FwPcmShape *shape = &host->dac.shape;
    FwHostFormat format = {
        .rate_hz = shape->rate_hz,
        .period_frames = shape->period_frames,
        .priority = host->priority,
        .latency_frames = shape->buffer_frames,
    };
    switch (host->music) {
    case FW_MUSIC_LOCKSTEP:
        format.source_rate_hz = shape->rate_hz;
        format.source_clock = FW_SOURCE_SHARED;
        explain_condition(&format, host->lockstep.condition, host->base.settings.capture);
        break;
    case FW_MUSIC_SOURCE:
        describe_source(host, &format);
        break;
    case FW_MUSIC_PIPE:
        describe_pipe(host, &format);
        break;
    case FW_MUSIC_NONE:
        break;
    }
    if (host->base.settings.rate_change == FW_RATE_CHANGE_REOPEN && host->source.host) {
        format.other_rates = host->dac.rates;
    }
    explain_release(host, &format);
    if (host->mic.trouble.status != FW_OK) {
        snprintf(format.mic_trouble, sizeof format.mic_trouble, "%s", host->mic.trouble.message);
    }
    return format;
}

void fw_alsa_explain_end(FwAlsaHost *host, FwError *reason)
{
    const int failure = host->failure;
    if (failure == 0) {
        const FwError trouble = host->dac_trouble.status != FW_OK
                                    ? host->dac_trouble
                                    : fw_source_report(&host->source).trouble;
        fw_error_set(reason, trouble.status, "%s", trouble.message);
    } else if (failure != FW_NEVER_IN_STEP) {
        const char *cause = failure == -ETIMEDOUT ? "its clock has stopped"
                            : failure == -EPIPE   ? "nothing but xruns; try a longer period"
                                                  : snd_strerror(failure);
        fw_error_set(reason, FW_ERR_SYSTEM, "lost the PCM \"%.100s\": %s", host->failed, cause);
    } else if (host->lockstep.meter.rate_hz == host->dac.shape.rate_hz) {
        fw_error_set(reason, FW_ERR_SYSTEM,
                     "the capture does not keep step with the playback, so it will be resampled");
    } else {
        fw_error_set(reason, FW_ERR_SYSTEM, "the source's rate is now %u Hz",
                     host->lockstep.meter.rate_hz);
    }
}
