/* The part of pcm.h that the control thread uses. */
#include "host/alsa/pcm.h"

#include "base/clock.h"
#include "base/log.h"
#include "host/alsa/samples.h"

#include <stdatomic.h>

/* Best first, which is the order of FwSampleFormat. */
const snd_pcm_format_t fw_alsa_formats[] = {
    [FW_SAMPLES_FLOAT] = SND_PCM_FORMAT_FLOAT,        [FW_SAMPLES_S32] = SND_PCM_FORMAT_S32_LE,
    [FW_SAMPLES_S24_PACKED] = SND_PCM_FORMAT_S24_3LE, [FW_SAMPLES_S24] = SND_PCM_FORMAT_S24_LE,
    [FW_SAMPLES_S16] = SND_PCM_FORMAT_S16_LE,
};

static const snd_pcm_format_t big_endian_formats[] = {
    [FW_SAMPLES_FLOAT] = SND_PCM_FORMAT_FLOAT_BE,     [FW_SAMPLES_S32] = SND_PCM_FORMAT_S32_BE,
    [FW_SAMPLES_S24_PACKED] = SND_PCM_FORMAT_S24_3BE, [FW_SAMPLES_S24] = SND_PCM_FORMAT_S24_BE,
    [FW_SAMPLES_S16] = SND_PCM_FORMAT_S16_BE,
};

/** alsa-lib would print its own lines at every attempt to open a card that is not there. */
static void ignore_message(const char *file, int line, const char *function, int code,
                           const char *format, ...)
{
    (void)file, (void)line, (void)function, (void)code, (void)format;
}

/**
 * alsa-lib defines `front:`, `iec958:`, `default` and the like only for the cards that were there
 * when it first read its configuration. Reading it again is slow, so that is done once a second.
 */
static void forget_configuration(void)
{
    static atomic_uint last_second;
    const unsigned second = (unsigned)fw_clock_seconds();
    if (atomic_exchange(&last_second, second) != second) {
        snd_config_update_free_global();
    }
}

static bool blame(const FwPcm *pcm, FwError *error)
{
    forget_configuration();
    return FW_FAIL_IN(error, "%s PCM \"%.100s\"", pcm->plays ? "playback" : "capture", pcm->name);
}

bool fw_pcm_open(FwPcm *pcm, const char *name, snd_pcm_stream_t direction, FwSampleFormat format,
                 FwError *error)
{
    snd_lib_error_set_handler(ignore_message);
    *pcm = (FwPcm){.name = name, .plays = direction == SND_PCM_STREAM_PLAYBACK};
    /* A plug would hide the card's format and rate, cut to 16 bits with no dither, resample with
     * linear interpolation, mix all inputs into a microphone, and drop outputs that do not fit. */
    const int mode = SND_PCM_NONBLOCK | SND_PCM_NO_AUTO_RESAMPLE | SND_PCM_NO_AUTO_CHANNELS |
                     (format == FW_SAMPLES_AUTO ? SND_PCM_NO_AUTO_FORMAT : 0);
    const int result = snd_pcm_open(&pcm->handle, name, direction, mode);
    if (result >= 0) {
        return true;
    }
    pcm->handle = NULL;
    fw_error_set(error, FW_ERR_SYSTEM, "%s; %s", snd_strerror(result),
                 result == -EBUSY    ? "another program has it open"
                 : result == -EACCES ? "add this user to the group audio"
                                     : "`flatwave devices` lists the cards");
    return blame(pcm, error);
}

void fw_pcm_close(FwPcm *pcm)
{
    if (pcm->handle) {
        snd_pcm_close(pcm->handle);
    }
    free(pcm->bytes);
    *pcm = (FwPcm){0};
}

FwPcmPlace fw_pcm_place(const FwPcm *pcm)
{
    snd_pcm_info_t *info;
    snd_pcm_info_alloca(&info);
    if (snd_pcm_info(pcm->handle, info) < 0) {
        return (FwPcmPlace){.card = -1};
    }
    return (FwPcmPlace){snd_pcm_info_get_card(info), snd_pcm_info_get_device(info),
                        snd_pcm_info_get_subdevice(info)};
}

FwRateSet fw_pcm_rates(const FwPcm *pcm, size_t channels)
{
    snd_pcm_hw_params_t *space;
    snd_pcm_hw_params_alloca(&space);
    unsigned least = (unsigned)channels;
    if (snd_pcm_hw_params_any(pcm->handle, space) < 0 ||
        snd_pcm_hw_params_set_channels_min(pcm->handle, space, &least) < 0 ||
        snd_pcm_hw_params_set_channels_first(pcm->handle, space, &least) < 0) {
        return 0;
    }
    FwRateSet rates = 0;
    for (size_t n = 0; n < FW_STANDARD_RATE_COUNT; n++) {
        if (snd_pcm_hw_params_test_rate(pcm->handle, space, fw_standard_rates_hz[n], 0) == 0) {
            rates |= 1U << n;
        }
    }
    return rates;
}

void fw_pcm_log(const FwPcm *pcm, const char *role)
{
    const FwPcmShape *shape = &pcm->shape;
    fw_log_info("%s \"%s\": %zu channels of %s at %u Hz, period %zu, buffer %zu", role, pcm->name,
                shape->channels, fw_sample_format_names[shape->format], shape->rate_hz,
                shape->period_frames, shape->buffer_frames);
}

static bool choose_channels(FwPcm *pcm, snd_pcm_hw_params_t *space, size_t wanted, FwError *error)
{
    unsigned most = 0;
    snd_pcm_hw_params_get_channels_max(space, &most);
    unsigned channels = (unsigned)wanted;
    if (snd_pcm_hw_params_set_channels_min(pcm->handle, space, &channels) < 0 ||
        snd_pcm_hw_params_set_channels_first(pcm->handle, space, &channels) < 0) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "it has %u channels, and %zu are needed", most,
                       wanted);
    }
    pcm->shape.channels = channels;
    return true;
}

static bool choose_rate(FwPcm *pcm, snd_pcm_hw_params_t *space, unsigned rate_hz, FwError *error)
{
    if (snd_pcm_hw_params_set_rate_near(pcm->handle, space, &rate_hz, NULL) < 0 ||
        rate_hz < FW_MIN_RATE_HZ || rate_hz > FW_MAX_RATE_HZ) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "it has no rate from %d to %d Hz", FW_MIN_RATE_HZ,
                       FW_MAX_RATE_HZ);
    }
    pcm->shape.rate_hz = rate_hz;
    return true;
}

static bool choose_format(FwPcm *pcm, snd_pcm_hw_params_t *space, FwSampleFormat wanted,
                          FwError *error)
{
    for (FwSampleFormat format = FW_SAMPLES_FLOAT; format <= FW_SAMPLES_S16; format++) {
        if (wanted != FW_SAMPLES_AUTO && wanted != format) {
            continue;
        }
        const bool usual =
            snd_pcm_hw_params_set_format(pcm->handle, space, fw_alsa_formats[format]) == 0;
        pcm->big_endian =
            !usual && !pcm->plays &&
            snd_pcm_hw_params_set_format(pcm->handle, space, big_endian_formats[format]) == 0;
        if (usual || pcm->big_endian) {
            pcm->shape.format = format;
            return true;
        }
    }
    return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "it does not take %s; name a plughw: PCM, and set sample-format",
                   wanted == FW_SAMPLES_AUTO ? "any sample format that is known here"
                                             : snd_pcm_format_name(fw_alsa_formats[wanted]));
}

static bool choose_buffer(FwPcm *pcm, snd_pcm_hw_params_t *space, const FwPcmShape *wanted,
                          FwError *error)
{
    snd_pcm_uframes_t period = wanted->period_frames;
    unsigned least_periods = 2;
    int result = snd_pcm_hw_params_set_periods_min(pcm->handle, space, &least_periods, NULL);
    if (result >= 0) {
        result = snd_pcm_hw_params_set_period_size_near(pcm->handle, space, &period, NULL);
    }
    snd_pcm_uframes_t buffer = period * (wanted->buffer_frames / wanted->period_frames);
    if (result >= 0) {
        result = snd_pcm_hw_params_set_buffer_size_near(pcm->handle, space, &buffer);
    }
    if (result >= 0) {
        result = snd_pcm_hw_params(pcm->handle, space);
    }
    pcm->shape.period_frames = period;
    pcm->shape.buffer_frames = buffer;
    return result >= 0 || FW_FAIL(error, FW_ERR_UNSUPPORTED, "no buffer with a period near %zu: %s",
                                  wanted->period_frames, snd_strerror(result));
}

static bool set_hardware(FwPcm *pcm, const FwPcmShape *wanted, FwError *error)
{
    snd_pcm_hw_params_t *space;
    snd_pcm_hw_params_alloca(&space);
    const snd_pcm_access_t access =
        pcm->wipes ? SND_PCM_ACCESS_MMAP_INTERLEAVED : SND_PCM_ACCESS_RW_INTERLEAVED;
    if (snd_pcm_hw_params_any(pcm->handle, space) < 0 ||
        snd_pcm_hw_params_set_access(pcm->handle, space, access) < 0) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "it does not take interleaved samples; name a plughw: PCM");
    }
    return choose_channels(pcm, space, wanted->channels, error) &&
           choose_rate(pcm, space, wanted->rate_hz, error) &&
           choose_format(pcm, space, wanted->format, error) &&
           choose_buffer(pcm, space, wanted, error);
}

static bool set_thresholds(FwPcm *pcm, FwError *error)
{
    snd_pcm_sw_params_t *params;
    snd_pcm_sw_params_alloca(&params);
    snd_pcm_uframes_t never;
    const bool set =
        snd_pcm_sw_params_current(pcm->handle, params) == 0 &&
        snd_pcm_sw_params_get_boundary(params, &never) == 0 &&
        snd_pcm_sw_params_set_start_threshold(pcm->handle, params, never) == 0 &&
        snd_pcm_sw_params_set_avail_min(pcm->handle, params, pcm->shape.period_frames) == 0 &&
        snd_pcm_sw_params(pcm->handle, params) == 0;
    return set || FW_FAIL(error, FW_ERR_UNSUPPORTED, "it refused its software parameters");
}

bool fw_pcm_negotiate(FwPcm *pcm, const FwPcmShape *wanted, FwError *error)
{
    if (!set_hardware(pcm, wanted, error) || !set_thresholds(pcm, error)) {
        return blame(pcm, error);
    }
    const FwPcmShape *shape = &pcm->shape;
    pcm->bytes = calloc(shape->buffer_frames * shape->channels, fw_sample_bytes(shape->format));
    return pcm->bytes || FW_FAIL_MEMORY(error);
}
