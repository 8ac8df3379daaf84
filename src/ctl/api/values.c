#include "ctl/api/values.h"

#include "engine/engine.h"

#include <stdio.h>
#include <string.h>

#define AT(field) offsetof(FwControls, field)
const FwSetting fw_control_settings[] = {
    {"volume", FW_SETTING_NUMBER, AT(volume_db), "dB", "the volume, up to the configured cap",
     .low = FW_LEAST_VOLUME_DB, .high = FW_GREATEST_VOLUME_DB},
    {"mute", FW_SETTING_SWITCH, AT(mute), .help = "silence, which also stops a stimulus"},
    {"bypass", FW_SETTING_SWITCH, AT(bypass),
     .help = "no correction, at the same level and latency"},
    {0},
};
#undef AT

#define AT(field) offsetof(FwTrim, field)
const FwSetting fw_trim_settings[] = {
    {"gain", FW_SETTING_NUMBER, AT(gain_db), "dB", "level trim", .low = -80, .high = 12},
    {"delay", FW_SETTING_NUMBER, AT(delay_ms), "ms", "delay trim", .high = FW_MAX_TRIM_DELAY_MS},
    {"polarity", FW_SETTING_SWITCH, AT(inverted), .help = "on inverts the channel"},
    {"mute", FW_SETTING_SWITCH, AT(mute), .help = "silence on this channel"},
    {0},
};
#undef AT

#define AT(field) offsetof(FwValues, field)
const FwSetting fw_fader_settings[] = {
    {"fader", FW_SETTING_NUMBER, AT(fader), NULL,
     "the volume as a fader: 1 is the cap, and each halving takes off 18 dB", .high = 1},
    {0},
};

const FwSetting fw_compare_settings[] = {
    {"compare", FW_SETTING_SWITCH, AT(compare),
     .help = "play the previous profile instead, at the same level"},
    {0},
};

static const FwSetting measure_settings[] = {
    {"channel", FW_SETTING_INTEGER, AT(measure_channel), NULL,
     "the output to measure; 0 is each in turn", .high = FW_MAX_CHANNELS},
    {"max-latency", FW_SETTING_NUMBER, AT(max_latency_s), "s",
     "how long to go on recording after a stimulus, for sound that comes late", .high = 10},
    {"auto-reference", FW_SETTING_SWITCH, AT(auto_reference),
     .help = "while reference is 0, choose an output that keeps the loudspeakers' takes in time"},
    {0},
};

static const FwSetting points_settings[] = {
    {"points", FW_SETTING_TEXT, AT(target_points),
     .help = "the target named \"" FW_CUSTOM_TARGET "\", as HZ DB HZ DB ..."},
    {0},
};

static const FwSetting session_settings[] = {
    {"wait", FW_SETTING_NUMBER, AT(session_wait_s), "s",
     "time to move the microphone; 0 waits for /session/next", .high = 3600},
    {"tries", FW_SETTING_INTEGER, AT(session_tries), NULL, "how often a take may be attempted",
     .low = 1, .high = 10},
    {0},
};

static const FwSetting adapt_settings[] = {
    {"source", FW_SETTING_CHOICE, AT(adapt_source), .help = "what live adaptation listens to",
     .choices = (const char *const[]){"music", "noise", NULL}},
    {0},
};

const FwValueGroup fw_value_groups[] = {
    {"loudness", fw_loudness_settings, AT(loudness)},
    {"measure", measure_settings, 0},
    {"measure", fw_stimulus_settings, AT(stimulus)},
    {"measure", fw_analysis_settings, AT(analysis)},
    {"design", fw_design_settings, AT(design)},
    {"design", points_settings, 0},
    {"session", session_settings, 0},
    {"adapt", adapt_settings, 0},
    {0},
};
#undef AT

#define AT(field) offsetof(FwDaemonStatus, field)
#define NUMBER(name, field, unit, text)                                                    \
    {                                                                                      \
        name, FW_SETTING_NUMBER, AT(field), unit, text, .low = -INFINITY, .high = INFINITY \
    }
const FwSetting fw_status_settings[] = {
    {"audio", FW_SETTING_CHOICE, AT(audio.running), .help = "whether there is a server or a card",
     .choices = (const char *const[]){"waiting", "running", NULL}},
    {"reason", FW_SETTING_TEXT, AT(audio.reason), .help = "why there is no sound, or empty"},
    NUMBER("rate", audio.rate_hz, "Hz", "the sample rate"),
    NUMBER("source-rate", audio.source_rate_hz, "Hz", "ALSA: the rate of the music; 0 for none"),
    {"source-clock", FW_SETTING_CHOICE, AT(audio.source_clock),
     .help = "ALSA: how the music gets onto the playback's clock",
     .choices = (const char *const[]){"none", "shared", "steered", "resampled", NULL}},
    NUMBER("period", audio.period_frames, "frames", "the period"),
    NUMBER("latency", audio.latency_frames, "frames", "the delay that flatwave adds"),
    NUMBER("latency-ms", audio.latency_ms, "ms", "the same, as a time"),
    NUMBER("device-latency", audio.device_latency_frames, "frames", "the delay of the sound card"),
    NUMBER("load", audio.load_percent, "%", "the audio callback's share of the time"),
    NUMBER("xruns", audio.xruns, NULL, "xruns since the daemon started"),
    NUMBER("late", audio.late_jobs, NULL, "how often a convolver's worker was late"),
    NUMBER("scrubbed", audio.scrubbed_samples, NULL, "input samples that were not finite"),
    NUMBER("channels", channels, NULL, "how many outputs there are"),
    NUMBER("max-volume", max_volume_db, "dB", "the cap on the volume"),
    NUMBER("max-level", max_level_dbfs, "dBFS", "the cap on a stimulus"),
    {"version", FW_SETTING_TEXT, AT(version), .help = "flatwave's version"},
    {"profile", FW_SETTING_TEXT, AT(profile), .help = "the active profile's name, or \"none\""},
    NUMBER("peak-gain", peak_gain_db, "dB", "the active profile's greatest gain"),
    {"protection", FW_SETTING_TEXT, AT(protection),
     .help = "the high-pass that each output keeps, whatever plays; or empty"},
    {"warning", FW_SETTING_TEXT, AT(warning),
     .help = "what is being overruled to keep the loudspeakers safe, or empty"},
    {"can-undo", FW_SETTING_SWITCH, AT(can_undo), .help = "there is a previous profile"},
    {"can-redo", FW_SETTING_SWITCH, AT(can_redo), .help = "there is an undone profile"},
    {"calibration", FW_SETTING_TEXT, AT(calibration), .help = "the calibration's name, or empty"},
    NUMBER("positions", positions, NULL, "stored positions, on the channel that has most"),
    {"job", FW_SETTING_TEXT, AT(job), .help = "the running job, or empty"},
    NUMBER("job-progress", job_progress, NULL, "how far it is, from 0 to 1"),
    {"job-step", FW_SETTING_TEXT, AT(job_step), .help = "what it is doing"},
    NUMBER("session-position", session_position, NULL, "the position that a session has reached"),
    NUMBER("session-count", session_count, NULL, "how many positions the session has"),
    {"session-waiting", FW_SETTING_SWITCH, AT(session_waiting),
     .help = "the session waits for the microphone to move"},
    {"prompt", FW_SETTING_TEXT, AT(prompt), .help = "where to put the microphone next"},
    {0},
};

FwValues fw_values_defaults(void)
{
    FwValues values = {
        .loudness = fw_loudness_defaults,
        .fader = 1,
        .max_latency_s = 1,
        .auto_reference = true,
        .stimulus = fw_stimulus_defaults,
        .analysis = fw_analysis_defaults,
        .design = fw_design_defaults(),
        .target_points = "20 0 20000 0",
        .session_tries = 3,
        .status = {.version = FW_VERSION, .profile = "none"},
    };
    values.stimulus.brief = true;
    values.stimulus.wake_seconds = 1.5;
    return values;
}

static bool controls_raise_level(const FwControls *a, const FwControls *b)
{
    bool raised = b->volume_db > a->volume_db || (a->mute && !b->mute);
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        raised |=
            b->trims[n].gain_db > a->trims[n].gain_db || (a->trims[n].mute && !b->trims[n].mute);
    }
    return raised;
}

bool fw_values_raise_level(const FwValues *a, const FwValues *b)
{
    const FwLoudnessSettings *old = &a->loudness;
    const FwLoudnessSettings *now = &b->loudness;
    const bool boosted = now->enabled && (!old->enabled || now->max_boost_db > old->max_boost_db ||
                                          now->reference_db > old->reference_db ||
                                          now->reference_phon != old->reference_phon);
    return boosted || controls_raise_level(&a->controls, &b->controls) || b->fader > a->fader ||
           b->design.peak_gain_db > a->design.peak_gain_db ||
           b->stimulus.level_dbfs > a->stimulus.level_dbfs ||
           fw_stimulus_peak_dbfs(&b->stimulus) > fw_stimulus_peak_dbfs(&a->stimulus);
}

static bool parse_points(char *text, FwCurve *curve, FwError *error)
{
    static const FwSetting frequency = {
        .type = FW_SETTING_NUMBER, .unit = "Hz", .low = 1, .high = FW_MAX_RATE_HZ};
    static const FwSetting level = {
        .type = FW_SETTING_NUMBER, .unit = "dB", .low = -60, .high = 60};

    char *rest;
    for (char *hz = strtok_r(text, " ", &rest); hz; hz = strtok_r(NULL, " ", &rest)) {
        const char *db = strtok_r(NULL, " ", &rest);
        const size_t i = curve->count++;
        if (!fw_setting_parse(&frequency, &curve->hz[i], hz, error) ||
            !fw_setting_parse(&level, &curve->value[i], db ? db : "", error)) {
            return FW_FAIL_IN(error, "point %zu", i + 1);
        }
        if (i > 0 && curve->hz[i] <= curve->hz[i - 1]) {
            return FW_FAIL(error, FW_ERR_OPTION, "point %zu: the frequencies must rise", i + 1);
        }
    }
    return curve->count >= 2 || FW_FAIL(error, FW_ERR_OPTION, "give two or more pairs of HZ DB");
}

bool fw_target_points_parse(const char *text, FwCurve *curve, FwError *error)
{
    char copy[FW_TEXT_SIZE];
    snprintf(copy, sizeof copy, "%s", text);
    *curve = fw_curve_new(sizeof copy / 2);
    curve->count = 0;
    if (!parse_points(copy, curve, error)) {
        fw_curve_free(curve);
        return false;
    }
    return true;
}
