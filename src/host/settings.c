#include "host/host.h"

#include "base/numbers.h"
#include "host/alsa/wiring.h"
#include "host/links.h"

#include <string.h>

enum {
    LONGEST_JACK_NAME = 63
};

static const char *const backend_names[] = {"jack", "alsa", NULL};
static const char *const clocks_names[] = {"auto", "shared", "separate", NULL};
static const char *const rate_change_names[] = {"resample", "reopen", NULL};
static const char *const mic_open_names[] = {"needed", "always", NULL};
const char *const fw_sample_format_names[] = {"auto", "float", "s32", "s24-packed",
                                              "s24",  "s16",   NULL};

#define FIELD(name) offsetof(FwHostSettings, name)

const FwSetting fw_host_settings[] = {
    {"backend", FW_SETTING_CHOICE, FIELD(backend), .help = "the audio system",
     .choices = backend_names},
    {"name", FW_SETTING_TEXT, FIELD(name), "NAME", .help = "JACK: the client's name"},
    {"connect", FW_SETTING_SWITCH, FIELD(connect),
     .help = "JACK: link the outputs and the microphone to the sound card"},
    {"input-links", FW_SETTING_TEXT, FIELD(input_links), "PORTS",
     .help = "JACK: what feeds each input, such as mpd:left,mpd:right"},
    {"output-links", FW_SETTING_TEXT, FIELD(output_links), "PORTS",
     .help = "JACK: what each output feeds, such as system:playback_#"},
    {"mic-links", FW_SETTING_TEXT, FIELD(mic_links), "PORT",
     .help = "JACK: what feeds the microphone port"},
    {"capture", FW_SETTING_TEXT, FIELD(capture), "PCM",
     .help = "ALSA: where the music comes from: hw:Loopback,1, pipe:PATH, or - for stdin"},
    {"capture-channels", FW_SETTING_TEXT, FIELD(capture_channels), "LIST",
     .help = "ALSA: the card's channel for each input, such as 3,4"},
    {"pipe-format", FW_SETTING_TEXT, FIELD(pipe_format), "RATE:BITS:CHANNELS",
     .help = "ALSA: what comes down the pipe; BITS is 16, 24, 24_3, 32 or f"},
    {"playback", FW_SETTING_TEXT, FIELD(playback), "PCM", .help = "ALSA: the loudspeakers' card"},
    {"playback-channels", FW_SETTING_TEXT, FIELD(playback_channels), "LIST",
     .help = "ALSA: the card's channel for each output"},
    {"mic", FW_SETTING_TEXT, FIELD(mic), "PCM", .help = "ALSA: the microphone's card"},
    {"mic-channel", FW_SETTING_INTEGER, FIELD(mic_channel), NULL,
     "ALSA: the microphone's channel on its card", .low = 1, .high = FW_MAX_CHANNELS},
    {"mic-open", FW_SETTING_CHOICE, FIELD(mic_open),
     .help = "whether the microphone is open only while a job needs it", .choices = mic_open_names},
    {"rate", FW_SETTING_INTEGER, FIELD(rate_hz), "HZ", "ALSA: the sample rate to ask for",
     .low = FW_MIN_RATE_HZ, .high = FW_MAX_RATE_HZ},
    {"rate-change", FW_SETTING_CHOICE, FIELD(rate_change),
     .help = "ALSA: resample a source at another rate, or reopen the playback card at it",
     .choices = rate_change_names},
    {"period", FW_SETTING_INTEGER, FIELD(period_frames), "FRAMES", "ALSA: the period to ask for",
     .low = 16, .high = 16384},
    {"periods", FW_SETTING_INTEGER, FIELD(periods), NULL, "ALSA: periods in the playback buffer",
     .low = 2, .high = 64},
    {"sample-format", FW_SETTING_CHOICE, FIELD(sample_format), .help = "ALSA: the cards' samples",
     .choices = fw_sample_format_names},
    {"clocks", FW_SETTING_CHOICE, FIELD(clocks),
     .help = "ALSA: whether capture and playback run on one clock", .choices = clocks_names},
    {"steer-clock", FW_SETTING_SWITCH, FIELD(steer_clock),
     .help = "ALSA: steer a loopback's or a USB gadget's clock, rather than resample"},
    {"release-after", FW_SETTING_NUMBER, FIELD(release_after_s), "s",
     "ALSA: close the playback card after this much silence; 0 for never", .high = 86400},
    {"silence", FW_SETTING_NUMBER, FIELD(silence_dbfs), "dBFS",
     "ALSA: peaks below this count as silence", .low = -200, .high = -20},
    {0},
};

FwHostSettings fw_host_defaults(void)
{
    return (FwHostSettings){
        .backend = FW_BACKEND_JACK,
        .inputs = 2,
        .outputs = 2,
        .name = "flatwave",
        .connect = true,
        .playback = "default",
        .mic_channel = 1,
        .rate_hz = 48000,
        .period_frames = 512,
        .periods = 3,
        .pipe_format = "44100:16:2",
        .steer_clock = true,
        .silence_dbfs = -80,
    };
}

static bool check_jack(const FwHostSettings *settings, FwError *error)
{
    if (!settings->name[0] || strlen(settings->name) > LONGEST_JACK_NAME ||
        strpbrk(settings->name, ":/")) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "name: a JACK client's name has 1 to %d bytes, and no ':' or '/'",
                       LONGEST_JACK_NAME);
    }
    return (fw_links_check(settings->input_links, settings->inputs, error) ||
            FW_FAIL_IN(error, "input-links")) &&
           (fw_links_check(settings->output_links, settings->outputs, error) ||
            FW_FAIL_IN(error, "output-links")) &&
           (fw_links_check(settings->mic_links, 1, error) || FW_FAIL_IN(error, "mic-links"));
}

static bool check_alsa(const FwHostSettings *settings, FwError *error)
{
    if (!settings->playback[0]) {
        return FW_FAIL(error, FW_ERR_OPTION, "playback: name a PCM; `flatwave devices` lists them");
    }
    FwWiring wiring;
    return fw_wiring_read(settings, &wiring, error);
}

bool fw_host_check(const FwHostSettings *settings, FwError *error)
{
    if (settings->inputs < 1 || settings->inputs > FW_MAX_CHANNELS || settings->outputs < 1 ||
        settings->outputs > FW_MAX_CHANNELS) {
        return FW_FAIL(error, FW_ERR_OPTION, "there can be 1 to %d inputs and outputs",
                       FW_MAX_CHANNELS);
    }
    return settings->backend == FW_BACKEND_JACK ? check_jack(settings, error)
                                                : check_alsa(settings, error);
}
