#include "measure/stimulus.h"

#include <math.h>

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
    {0},
};

const FwStimulusSpec fw_stimulus_defaults = {.kind = FW_STIMULUS_SWEEP, .level_dbfs = -20};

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

void fw_stimulus_free(FwStimulus *stimulus)
{
    fw_audio_free(&stimulus->audio);
    *stimulus = (FwStimulus){0};
}
