#include "host/alsa/wiring.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    HIGHEST_CHANNEL = 256
};

static const char pipe_prefix[] = "pipe:";

/** As MPD spells them. */
static const char *const bits_names[] = {
    [FW_SAMPLES_FLOAT] = "f", [FW_SAMPLES_S32] = "32", [FW_SAMPLES_S24_PACKED] = "24_3",
    [FW_SAMPLES_S24] = "24",  [FW_SAMPLES_S16] = "16",
};

/** Moves `text` past the number. 0 if there is none from 1 to `most`. */
static size_t read_number(const char **text, size_t most)
{
    if (!isdigit((unsigned char)**text)) {
        return 0;
    }
    char *end;
    const unsigned long number = strtoul(*text, &end, 10);
    *text = end;
    return number <= most ? number : 0;
}

static bool has_channel(const FwChannelMap *map, size_t channel)
{
    for (size_t i = 0; i < map->count; i++) {
        if (map->channels[i] == channel) {
            return true;
        }
    }
    return false;
}

static bool read_map(const char *text, size_t count, bool plays, FwChannelMap *map, FwError *error)
{
    size_t given = 0;
    for (const char *at = text; *at; at += strspn(at, ", \t"), given++) {
        const size_t number = read_number(&at, HIGHEST_CHANNEL);
        if (number == 0) {
            return FW_FAIL(error, FW_ERR_OPTION,
                           "\"%.100s\" is not a list of channels from 1 to %d, such as 3,4", text,
                           HIGHEST_CHANNEL);
        }
        if (plays && has_channel(map, number - 1)) {
            return FW_FAIL(error, FW_ERR_OPTION, "two outputs cannot share channel %zu", number);
        }
        if (map->count < count) {
            map->channels[map->count++] = number - 1;
        }
    }
    for (; given == 0 && map->count < count; map->count++) {
        map->channels[map->count] = map->count;
    }
    return given == 0 || given == count ||
           FW_FAIL(error, FW_ERR_OPTION, "it names %zu, and needs one for each of the %zu %s",
                   given, count, plays ? "outputs" : "inputs");
}

static bool read_pipe_format(const char *text, FwWiring *wiring, FwError *error)
{
    const char *at = text;
    wiring->pipe_hz = (unsigned)read_number(&at, FW_MAX_RATE_HZ);
    for (FwSampleFormat format = FW_SAMPLES_FLOAT; format <= FW_SAMPLES_S16; format++) {
        const size_t length = strlen(bits_names[format]);
        if (at[0] == ':' && strncmp(at + 1, bits_names[format], length) == 0 &&
            at[length + 1] == ':') {
            at += length + 2;
            wiring->pipe_format = format;
            wiring->pipe_channels = read_number(&at, FW_MAX_CHANNELS);
            break;
        }
    }
    return (wiring->pipe_hz >= FW_MIN_RATE_HZ && wiring->pipe_channels > 0 && !*at) ||
           FW_FAIL(error, FW_ERR_OPTION,
                   "pipe-format: \"%.100s\" is not RATE:BITS:CHANNELS, such as 44100:16:2; BITS is "
                   "16, 24, 24_3, 32 or f",
                   text);
}

static bool read_pipe(const FwHostSettings *settings, FwWiring *wiring, FwError *error)
{
    const bool named = strncmp(settings->capture, pipe_prefix, strlen(pipe_prefix)) == 0;
    wiring->piped = named || strcmp(settings->capture, "-") == 0;
    wiring->pipe_path = named ? settings->capture + strlen(pipe_prefix) : NULL;
    if (named && !wiring->pipe_path[0]) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "capture: give the pipe's path, as in pipe:/run/flatwave/music");
    }
    if (!read_pipe_format(settings->pipe_format, wiring, error)) {
        return false;
    }
    const size_t span = fw_channel_map_span(&wiring->capture);
    return !wiring->piped || !settings->capture_channels[0] || span <= wiring->pipe_channels ||
           FW_FAIL(error, FW_ERR_OPTION, "capture-channels: pipe-format has no channel %zu", span);
}

static bool place_mic(const FwHostSettings *settings, FwWiring *wiring, FwError *error)
{
    const size_t channel = (size_t)settings->mic_channel - 1;
    const bool with_music = strcmp(settings->mic, settings->capture) == 0;
    if (with_music && wiring->piped) {
        return FW_FAIL(error, FW_ERR_OPTION, "mic: a microphone cannot come down a pipe");
    }
    if (with_music && has_channel(&wiring->capture, channel)) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "mic-channel: channel %d of \"%.100s\" is also a music input, so the "
                       "microphone would feed the loudspeakers; choose another, or move the music "
                       "with capture-channels",
                       settings->mic_channel, settings->mic);
    }
    FwChannelMap *map = with_music ? &wiring->capture : &wiring->mic;
    map->channels[map->count++] = channel;
    return true;
}

bool fw_wiring_read(const FwHostSettings *settings, FwWiring *wiring, FwError *error)
{
    *wiring = (FwWiring){.piped = false};
    return (read_map(settings->capture_channels, (size_t)settings->inputs, false, &wiring->capture,
                     error) ||
            FW_FAIL_IN(error, "capture-channels")) &&
           (read_map(settings->playback_channels, (size_t)settings->outputs, true,
                     &wiring->playback, error) ||
            FW_FAIL_IN(error, "playback-channels")) &&
           read_pipe(settings, wiring, error) &&
           (!settings->mic[0] || place_mic(settings, wiring, error));
}

size_t fw_channel_map_span(const FwChannelMap *map)
{
    size_t span = 0;
    for (size_t i = 0; i < map->count; i++) {
        span = fw_max_size(span, map->channels[i] + 1);
    }
    return span;
}

FwChannelMap fw_channel_map_fitted(const FwChannelMap *map, size_t channels)
{
    FwChannelMap fitted = *map;
    for (size_t i = 0; i < map->count; i++) {
        if (map->channels[i] >= channels) {
            fitted.channels[i] = channels == 1 && map->channels[i] == 1 ? 0 : SIZE_MAX;
        }
    }
    return fitted;
}
