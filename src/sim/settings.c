#include "sim/settings.h"

#define ACOUSTICS(name) offsetof(FwAcoustics, name)
#define MICROPHONE(name) offsetof(FwMicrophoneSettings, name)

const FwSetting fw_acoustics_settings[] = {
    {"room", FW_SETTING_TEXT, ACOUSTICS(room), "DIR",
     .help = "a folder of responses, or built-in, lounge, anechoic or none"},
    {"position", FW_SETTING_INTEGER, ACOUSTICS(position), NULL, "where the microphone stands",
     .low = 1, .high = FW_SIM_MAX_POSITIONS},
    {"layout", FW_SETTING_TEXT, ACOUSTICS(layout), "LIST",
     .help =
         "2.1, 2.2, 5.1, two-way and so on, or main, sub, woofer, midrange or tweeter for each"},
    {"reversed", FW_SETTING_TEXT, ACOUSTICS(reversed), "LIST",
     .help = "the loudspeakers that are wired backwards, such as 2,3"},
    {"gains", FW_SETTING_TEXT, ACOUSTICS(gains), "DB,...", .help = "each amplifier's gain"},
    {"delays", FW_SETTING_TEXT, ACOUSTICS(delays), "MS,...",
     .help = "each loudspeaker's own delay, as of a wireless link"},
    {"reverb", FW_SETTING_NUMBER, ACOUSTICS(reverb_s), "SECONDS",
     "the built-in room's reverberation time", .low = 0.1, .high = 0.8},
    {"normalise", FW_SETTING_SWITCH, ACOUSTICS(normalise),
     .help = "bring a folder's responses to a mean gain of -6 dB"},
    {"latency", FW_SETTING_NUMBER, ACOUSTICS(latency_ms), "MS",
     "the delay of converters or a wireless link", .low = 0, .high = 10000},
    {"spacing", FW_SETTING_NUMBER, ACOUSTICS(spacing_ms), "MS",
     "how much later each further loudspeaker is heard", .low = 0, .high = 50},
    {"bump", FW_SETTING_NUMBER, ACOUSTICS(bump_db), "DB", "the height of an extra resonance",
     .low = -24, .high = 24},
    {"bump-at", FW_SETTING_NUMBER, ACOUSTICS(bump_hz), "HZ", "its frequency", .low = 20,
     .high = 20000},
    {"speaker", FW_SETTING_CHOICE, ACOUSTICS(speaker), .help = "how the loudspeakers take level",
     .choices = fw_speaker_model_names},
    {"drive", FW_SETTING_NUMBER, ACOUSTICS(drive_db), "DB",
     "how much harder a nonlinear loudspeaker is driven", .low = -40, .high = 40},
    {"standby", FW_SETTING_NUMBER, ACOUSTICS(standby_s), "SECONDS",
     "how long the amplifiers take to wake; 0 if they never sleep", .low = 0, .high = 60},
    {"standby-after", FW_SETTING_NUMBER, ACOUSTICS(standby_after_s), "SECONDS",
     "the silence after which they sleep again", .low = 1, .high = 3600},
    {"leak", FW_SETTING_NUMBER, ACOUSTICS(leak_db), "DB",
     "the gain of an electrical leak from the outputs into the microphone", .low = FW_SIM_OFF_DB,
     .high = 0},
    {0},
};

static const char *const dropout_kinds[] = {"gap", "slip", NULL};

const FwSetting fw_microphone_settings[] = {
    {"gain", FW_SETTING_NUMBER, MICROPHONE(gain_db), "DB", "the microphone's gain", .low = -200,
     .high = 60},
    {"noise", FW_SETTING_NUMBER, MICROPHONE(noise_db), "DB", "the RMS level of its white noise",
     .low = -200, .high = 0},
    {"hum", FW_SETTING_NUMBER, MICROPHONE(hum_db), "DB", "the RMS level of mains hum",
     .low = FW_SIM_OFF_DB, .high = 0},
    {"hum-at", FW_SETTING_NUMBER, MICROPHONE(hum_hz), "HZ", "its fundamental", .low = 40,
     .high = 70},
    {"rumble", FW_SETTING_NUMBER, MICROPHONE(rumble_db), "DB",
     "the RMS level of noise from 10 to 60 Hz", .low = FW_SIM_OFF_DB, .high = 0},
    {"voice", FW_SETTING_NUMBER, MICROPHONE(voice_db), "DB",
     "the RMS level of someone who talks for 1.5 s at a time", .low = FW_SIM_OFF_DB, .high = 0},
    {"voice-every", FW_SETTING_NUMBER, MICROPHONE(voice_every_s), "SECONDS",
     "the time from the end of one phrase to that of the next", .low = 1.5, .high = 3600},
    {"sway", FW_SETTING_NUMBER, MICROPHONE(sway_mm), "MM",
     "how far the microphone sways to and fro", .low = 0, .high = FW_SIM_MAX_SWAY_MM},
    {"drift", FW_SETTING_NUMBER, MICROPHONE(drift_ppm), "PPM", "how fast its clock runs",
     .low = -FW_SIM_MAX_DRIFT_PPM, .high = FW_SIM_MAX_DRIFT_PPM},
    {"agc", FW_SETTING_SWITCH, MICROPHONE(automatic_gain), .help = "give it automatic gain"},
    {"clip", FW_SETTING_NUMBER, MICROPHONE(clip_db), "DB", "the level at which it clips",
     .low = -100, .high = 60},
    {"dropout-every", FW_SETTING_NUMBER, MICROPHONE(dropout_every_s), "SECONDS",
     "the time between dropouts; 0 for none", .low = 0, .high = 3600},
    {"dropout-length", FW_SETTING_NUMBER, MICROPHONE(dropout_ms), "MS", "the length of each",
     .low = 0.01, .high = FW_SIM_MAX_DROPOUT_MS},
    {"dropout-kind", FW_SETTING_CHOICE, MICROPHONE(dropout_kind),
     .help = "silence, or a jump in time", .choices = dropout_kinds},
    {0},
};

FwAcoustics fw_acoustics_defaults(void)
{
    return (FwAcoustics){
        .room = "built-in",
        .position = 1,
        .reverb_s = 0.3,
        .normalise = true,
        .bump_hz = 500,
        .standby_after_s = 600,
        .leak_db = FW_SIM_OFF_DB,
    };
}

FwMicrophoneSettings fw_microphone_defaults(void)
{
    return (FwMicrophoneSettings){
        .noise_db = -90,
        .hum_db = FW_SIM_OFF_DB,
        .hum_hz = 50,
        .rumble_db = FW_SIM_OFF_DB,
        .voice_db = FW_SIM_OFF_DB,
        .voice_every_s = 3,
        .dropout_ms = 10,
    };
}
