#include "measure/stimulus.h"

#include "base/numbers.h"

static const char *const kind_names[] = {
    [FW_STIMULUS_SWEEP] = "sweep",       [FW_STIMULUS_MLS] = "mls",
    [FW_STIMULUS_STEPS] = "steps",       [FW_STIMULUS_NOISE] = "noise",
    [FW_STIMULUS_IMPULSE] = "impulse",   [FW_STIMULUS_LINE_UP] = "line-up",
    [FW_STIMULUS_VOLTERRA] = "volterra", NULL,
};

static const char *const colour_names[] = {"pink", "white", NULL};

#define FIELD(name) offsetof(FwStimulusSpec, name)

const FwSetting fw_stimulus_settings[] = {
    {"stimulus", FW_SETTING_CHOICE, FIELD(kind), .help = "the kind of test signal",
     .choices = kind_names},
    {"level", FW_SETTING_NUMBER, FIELD(level_dbfs), "dBFS", "the signal's peak", .low = -100,
     .high = 0},
    {"levels", FW_SETTING_LADDER, FIELD(levels_dbfs), "dBFS", "a ladder of peaks instead of one",
     .low = -100, .high = 0, .automatic = true},
    {"band", FW_SETTING_RANGE, FIELD(band_hz), "Hz", "the band of a sweep, steps or noise",
     .low = 1, .high = 192000, .automatic = true},
    {"seconds", FW_SETTING_NUMBER, FIELD(seconds), "s", "the length of a sweep, a step or noise",
     .low = 0.05, .high = 300, .automatic = true},
    {"decay", FW_SETTING_NUMBER, FIELD(decay_seconds), "s", "how long the room takes to go quiet",
     .low = 0.3, .high = 10, .automatic = true},
    {"order", FW_SETTING_INTEGER, FIELD(order), NULL, "an MLS has a period of 2^order - 1 frames",
     .low = FW_MLS_LOWEST_ORDER, .high = FW_MLS_HIGHEST_ORDER, .automatic = true},
    {"repeats", FW_SETTING_INTEGER, FIELD(repeats), NULL,
     "how many are averaged; twice as many give 3 dB less noise", .low = 1, .high = 4096,
     .automatic = true},
    {"steps-per-octave", FW_SETTING_INTEGER, FIELD(steps_per_octave), NULL,
     "the density of a stepped sine", .low = 1, .high = 48, .automatic = true},
    {"colour", FW_SETTING_CHOICE, FIELD(colour), .help = "of noise", .choices = colour_names},
    {"brief", FW_SETTING_SWITCH, FIELD(brief), .help = "make the automatic lengths short"},
    {"wake", FW_SETTING_NUMBER, FIELD(wake_seconds), "s",
     "soft noise first, to wake amplifiers and subwoofers from standby", .low = 0, .high = 30},
    {"reference", FW_SETTING_INTEGER, FIELD(reference), NULL,
     "the output that plays a timing reference around the take; 0 is none", .low = 0,
     .high = FW_MAX_CHANNELS},
    {0},
};

const FwStimulusSpec fw_stimulus_defaults = {.kind = FW_STIMULUS_SWEEP, .level_dbfs = -20};

FwStimulusSpec fw_stimulus_for_subwoofer(FwStimulusSpec spec)
{
    const FwRange bass_hz = {10, 500};
    const bool covers_all = spec.kind == FW_STIMULUS_MLS || spec.kind == FW_STIMULUS_IMPULSE;
    if (spec.band_hz.high == 0 && !covers_all) {
        spec.band_hz = bass_hz;
    }
    if (spec.kind == FW_STIMULUS_SWEEP && spec.brief) {
        spec.seconds = spec.seconds > 0 ? spec.seconds : 2.5;
        /* A room's lowest modes ring longest. */
        spec.decay_seconds = spec.decay_seconds > 0 ? spec.decay_seconds : 1;
    }
    return spec;
}

FwPart fw_stimulus_sounding(const FwStimulus *stimulus)
{
    const bool has_marks = fw_has_marks(stimulus);
    const FwPart *first = has_marks ? &stimulus->marks[0] : &stimulus->rows[0];
    const FwPart *last = has_marks ? &stimulus->marks[1] : &stimulus->rows[0];
    return (FwPart){.first = first->first, .frames = last->first + last->frames - first->first};
}

const char *fw_stimulus_name(FwStimulusKind kind)
{
    return kind == FW_STIMULUS_FOREIGN ? "foreign stimulus" : kind_names[kind];
}

static bool has_ladder(const FwStimulusSpec *spec)
{
    return spec->levels_dbfs.step > 0;
}

double fw_stimulus_count_levels(const FwStimulusSpec *spec)
{
    const FwLadder *ladder = &spec->levels_dbfs;
    return has_ladder(spec) ? floor((ladder->high - ladder->low) / ladder->step + 1e-6) + 1 : 1;
}

double fw_stimulus_level_dbfs(const FwStimulusSpec *spec, double row)
{
    const FwLadder *ladder = &spec->levels_dbfs;
    return has_ladder(spec) ? fmin(ladder->low + row * ladder->step, ladder->high)
                            : spec->level_dbfs;
}

double fw_stimulus_peak_dbfs(const FwStimulusSpec *spec)
{
    return fw_stimulus_level_dbfs(spec, fw_stimulus_count_levels(spec) - 1);
}

void fw_stimulus_release(FwStimulus *stimulus)
{
    fw_audio_free(&stimulus->audio);
    *stimulus = (FwStimulus){0};
}
