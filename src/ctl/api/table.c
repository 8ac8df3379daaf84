#include "ctl/api/table.h"

#include "base/memory.h"
#include "ctl/api/values.h"

#include <stdio.h>

#define COMMAND(path, tags, words, text)                             \
    {                                                                \
        path, FW_PARAMETER_COMMAND, tags, text, .arguments = (words) \
    }
#define EVENT(path, tags, words, text)                             \
    {                                                              \
        path, FW_PARAMETER_EVENT, tags, text, .arguments = (words) \
    }
#define CURVE(name, text) \
    EVENT("/curve/" name, "ffff", "CHANNEL LOW_HZ POINTS_PER_OCTAVE DB...", text)

// clang-format off
static const FwParameter commands[] = {
    COMMAND("/status", "", "", "send every /status/ reading"),
    COMMAND("/subscribe", "", "[PORT]", "send all state now, then changes and meters"),
    COMMAND("/unsubscribe", "", "", "stop that"),
    COMMAND("/sync", "f", "NUMBER", "echo the number once earlier messages have taken effect"),
    COMMAND("/devices/list", "", "",
            "send /devices/entry for each card's direction and each port, then /devices/count"),

    COMMAND("/profile/load", "s", "NAME", "play profiles/NAME.json"),
    COMMAND("/profile/save", "s", "NAME", "store the active profile as profiles/NAME.json"),
    COMMAND("/profile/delete", "s", "NAME", "rename it to NAME.json.deleted"),
    COMMAND("/profile/list", "", "", "send /profile/name for each, then /profile/count"),
    COMMAND("/profile/undo", "", "", "go back to the previous profile"),
    COMMAND("/profile/redo", "", "", "take back an undo"),
    COMMAND("/protection/release", "f", "CHANNEL",
            "forget the high-pass that this output has played behind"),

    COMMAND("/measure/start", "", "", "job: measure one more position"),
    COMMAND("/measure/lineup", "", "",
            "job: play a burst of noise, and report its level at the microphone"),
    COMMAND("/measure/redo", "f", "POSITION", "job: measure a position again"),
    COMMAND("/measure/list", "", "", "send /measure/position for each take, then /measure/count"),
    COMMAND("/measure/weight", "ff", "POSITION WEIGHT",
            "set how much a position counts; the usual weight is 1"),
    COMMAND("/measure/drop", "f", "POSITION", "leave a position out"),
    COMMAND("/measure/clear", "", "", "set the takes of all channels aside, and start afresh"),
    COMMAND("/measure/restore", "", "", "exchange the takes with those last set aside"),
    COMMAND("/mic/calibration", "sb", "NAME CONTENT",
            "use this calibration file, sent as a blob or as text"),
    COMMAND("/mic/clear", "", "", "forget the calibration that was sent"),

    COMMAND("/design/run", "", "", "job: design from the stored takes, and apply"),
    COMMAND("/verify/run", "", "", "job: measure without and with the equaliser, and compare"),
    COMMAND("/report/run", "", "", "job: write report.html in the state folder"),
    COMMAND("/session/start", "f", "COUNT",
            "job: measure COUNT positions, design, apply and verify"),
    COMMAND("/session/next", "", "", "the microphone is in place"),
    COMMAND("/adapt/start", "", "", "job: adapt the correction live, until stopped"),
    COMMAND("/adapt/stop", "", "", "stop adapting, and keep the result"),
    COMMAND("/job/cancel", "", "", "stop the running job at once"),
    COMMAND("/curve/get", "", "",
            "send the curves now, and to a subscriber again when they change"),
};

static const FwParameter events[] = {
    EVENT("/error", "s", "TEXT", "a message was refused, or something went wrong"),
    EVENT("/warning", "s", "TEXT", "something is not as asked, but it goes on"),
    EVENT("/devices/entry", "sssssssfff",
          "BACKEND DIRECTION NAME TITLE MICROPHONE STATE FORMATS LEAST_CHANNELS MOST_CHANNELS HZ...",
          "alsa or jack; playback or capture; NAME is for the configuration; MICROPHONE is a known "
          "model or empty; free, busy, denied or failed"),
    EVENT("/devices/count", "f", "COUNT", "the end of that list"),
    EVENT("/job/accepted", "s", "JOB", "to the sender: /job/done or /job/failed will follow"),
    EVENT("/job/progress", "sfs", "JOB FRACTION STEP", "how far the job is"),
    EVENT("/job/done", "ss", "JOB SUMMARY", "the job has ended well"),
    EVENT("/job/failed", "ss", "JOB REASON", "the job has failed or was cancelled"),
    EVENT("/profile/name", "s", "NAME", "one stored profile"),
    EVENT("/profile/count", "f", "COUNT", "the end of that list"),
    EVENT("/measure/position", "ffffff", "CHANNEL POSITION WEIGHT SNR_DB ARRIVAL_MS DRIFT_PPM",
          "one stored take; a figure that is unknown is 0"),
    EVENT("/measure/count", "f", "COUNT", "the end of that list"),
    EVENT("/measure/refused", "fs", "CHANNEL REASON", "a take was refused, with cause and remedy"),
    EVENT("/measure/received", "ffff", "CHANNEL LEVEL_DBFS HEADROOM_DB SNR_DB [SPL_DB]",
          "the result of a line-up"),
    EVENT("/design/result", "fff", "CHANNEL BEFORE_DB PREDICTED_DB",
          "deviation from the target over the positions"),
    EVENT("/design/matching", "ffff", "CHANNEL GAIN_DB LATENCY_MS INVERTED",
          "how the correction sets the channel against the others"),
    EVENT("/design/sum", "sffff", "INPUTS BEFORE_DB PREDICTED_DB SPREAD_BEFORE_DB SPREAD_DB",
          "deviation of one input or a pair through all loudspeakers, and the bass's spread"),
    EVENT("/design/withheld", "fffsss", "CHANNEL LOW_HZ HIGH_HZ CAUSE REASON REMEDY",
          "a band in which correction was held back; CAUSE is one word"),
    EVENT("/verify/result", "ffff", "CHANNEL BEFORE_DB PREDICTED_DB AFTER_DB",
          "deviation from the target where the microphone is"),
    EVENT("/verify/sum", "sfff", "INPUTS BEFORE_DB PREDICTED_DB AFTER_DB",
          "the same for an input through all its loudspeakers, or left and right together"),
    EVENT("/verify/level", "ffffff", "CHANNEL LEVEL_DBFS BEFORE AFTER LEVEL_BEFORE LEVEL_AFTER",
          "at one level of a ladder: the variance in dB squared, and the part that level causes"),
    EVENT("/verify/harmonic", "fffff", "CHANNEL LEVEL_DBFS ORDER BEFORE_DB AFTER_DB",
          "after a stepped sine: a harmonic against its fundamental, as a mean over the band"),
    EVENT("/system/output", "fss", "CHANNEL KIND NAME",
          "when a session starts, and with the curves: main, way, subwoofer or unused; its name"),
    EVENT("/session/waiting", "ffs", "POSITION COUNT PROMPT", "move the microphone"),
    EVENT("/adapt/state", "sff", "STATE DEVIATION_DB RESIDUAL_DB",
          "listening, adapting, silent or diverged"),
    EVENT("/meter/peak", "f", "DBFS...", "peak of each output"),
    EVENT("/meter/rms", "f", "DBFS...", "RMS of each output"),
    EVENT("/meter/level-gain", "f", "DB...", "the most that a level-dependent bin adds, on each output"),
    EVENT("/meter/peak-limit", "f", "DB...", "how much each output's own peak limit takes off"),
    EVENT("/meter/rms-limit", "f", "DB...", "how much each output's RMS limit takes off"),
    EVENT("/meter/limiter", "f", "DB", "how much the shared limiter takes off"),
    EVENT("/meter/mic", "f", "DBFS", "peak of the microphone"),
    CURVE("measured", "average of the positions; a curve that does not exist has no levels"),
    CURVE("target", "the target"),
    CURVE("predicted", "the average through the active profile"),
    CURVE("verified", "the last verification of the active profile"),
    CURVE("uncorrected", "the place of that verification, without the correction"),
    CURVE("equaliser", "the active profile's correction"),
    EVENT("/curve/figures", "ffffff", "CHANNEL BEFORE_DB PREDICTED_DB VERIFIED_DB LOW_HZ HIGH_HZ",
          "deviations, all of the verification's place if there is one; -1 if unknown; their band"),
    EVENT("/curve/average", "fff", "CHANNEL BEFORE_DB PREDICTED_DB",
          "the deviations of the positions' average, -1 where unknown"),
    EVENT("/curve/matching", "ffff", "CHANNEL GAIN_DB LATENCY_MS INVERTED",
          "as /design/matching, for the active profile"),
    EVENT("/curve/warning", "s", "TEXT", "what the active profile's design warned of"),
    EVENT("/curve/signal", "ssffffffff", "INPUTS TITLE BEFORE_DB PREDICTED_DB UNCORRECTED_DB "
          "VERIFIED_DB SPREAD_BEFORE_DB SPREAD_PREDICTED_DB LOW_HZ HIGH_HZ",
          "a sum, such as 1+2: deviations of the average and where it was verified; -1 if unknown"),
    EVENT("/curve/sum", "ssffff", "INPUTS NAME NUMBER LOW_HZ POINTS_PER_OCTAVE DB...",
          "its curve: measured, target, predicted, uncorrected or verified; seat-before or "
          "seat-after, with the seat; drive, with the channel"),
    EVENT("/curve/end", "", "", "all curves have been sent"),
};
// clang-format on

static void add(FwParameters *parameters, FwParameter parameter)
{
    parameters->items = fw_reallocate(parameters->items, parameters->count + 1, sizeof parameter);
    parameters->items[parameters->count++] = parameter;
}

/** `model` gives what the rows share; its address is their container. */
static void add_settings(FwParameters *parameters, const FwSetting *settings, FwParameter model)
{
    static const char *const types[] = {
        [FW_SETTING_SWITCH] = "f",   [FW_SETTING_INTEGER] = "f", [FW_SETTING_NUMBER] = "f",
        [FW_SETTING_CHOICE] = "s",   [FW_SETTING_TEXT] = "s",    [FW_SETTING_RANGE] = "ff",
        [FW_SETTING_LADDER] = "fff",
    };
    for (const FwSetting *setting = settings; setting->name; setting++) {
        FwParameter parameter = model;
        snprintf(parameter.address, sizeof parameter.address, "%.20s/%s", model.address,
                 setting->name);
        parameter.types = types[setting->type];
        parameter.help = setting->help;
        parameter.setting = setting;
        add(parameters, parameter);
    }
}

FwParameters fw_parameters_new(size_t channels)
{
    FwParameters parameters = {0};
    FwParameter stored = {.group_offset = offsetof(FwValues, controls), .stored = true};
    add_settings(&parameters, fw_control_settings, stored);
    add_settings(&parameters, fw_fader_settings,
                 (FwParameter){"/volume", .kind = FW_PARAMETER_VALUE});
    add_settings(&parameters, fw_compare_settings,
                 (FwParameter){"/profile", .kind = FW_PARAMETER_VALUE});

    for (size_t channel = 0; channel < channels; channel++) {
        snprintf(stored.address, sizeof stored.address, "/channel/%zu", channel + 1);
        stored.group_offset = offsetof(FwValues, controls.trims) + channel * sizeof(FwTrim);
        add_settings(&parameters, fw_trim_settings, stored);
    }
    for (const FwValueGroup *group = fw_value_groups; group->name; group++) {
        snprintf(stored.address, sizeof stored.address, "/%s", group->name);
        stored.group_offset = group->offset;
        add_settings(&parameters, group->settings, stored);
    }
    add_settings(
        &parameters, fw_status_settings,
        (FwParameter){"/status", FW_PARAMETER_READING, .group_offset = offsetof(FwValues, status)});
    for (size_t i = 0; i < FW_COUNT(commands); i++) {
        add(&parameters, commands[i]);
    }
    for (size_t i = 0; i < FW_COUNT(events); i++) {
        add(&parameters, events[i]);
    }
    return parameters;
}
