/* flatwave stimulus: writes a test signal to play through another program. */
#include "base/numbers.h"
#include "cli/arguments.h"
#include "format/measurement/stimulus_file.h"
#include "measure/generator.h"
#include "measure/kinds/table.h"

#include <stdio.h>
#include <string.h>

typedef struct Request {
    FwStimulusSpec spec; /**< First, so that the stimulus's own table can fill it in. */
    bool has_level;
    int rate_hz;
    int channel;
    char output[FW_TEXT_SIZE];
} Request;

static const FwSetting settings[] = {
    {"output", FW_SETTING_TEXT, offsetof(Request, output), "FILE", "the WAV file to write",
     .letter = 'o'},
    {"rate", FW_SETTING_INTEGER, offsetof(Request, rate_hz), "Hz", "the sample rate",
     .low = FW_MIN_RATE_HZ, .high = FW_MAX_RATE_HZ},
    {"channel", FW_SETTING_INTEGER, offsetof(Request, channel), NULL,
     "the file's channel that holds the stimulus", .low = 1, .high = FW_MAX_CHANNELS},
    {0},
};

static bool note_level(void *values, const FwSetting *setting, int operands, FwError *error)
{
    (void)operands;
    (void)error;
    ((Request *)values)->has_level |= strcmp(setting->name, "level") == 0;
    return true;
}

static int run(int count, char **words)
{
    const FwSetting *kind = &fw_stimulus_settings[0];
    Request request = {.spec = fw_stimulus_defaults, .rate_hz = 48000, .channel = 1};
    const FwOptionGroup groups[] = {
        {settings, &request, NULL},
        {kind + 1, &request, note_level},
        {0},
    };
    FwError error;
    if (fw_arguments_parse(&fw_command_stimulus, groups, count, words) != 1) {
        return fw_command_misuse(&fw_command_stimulus, "name one kind of stimulus, such as sweep");
    }
    if (!fw_setting_parse(kind, &request.spec, words[0], &error)) {
        return fw_command_misuse(&fw_command_stimulus, "%s", error.message);
    }
    if (!request.output[0]) {
        return fw_command_misuse(&fw_command_stimulus, "name the file to write with -o");
    }
    if (!request.has_level) {
        request.spec.level_dbfs = fw_technique_of(request.spec.kind)->usual_level_dbfs;
    }

    FwStimulus stimulus = {0};
    const bool saved = fw_stimulus_make(&stimulus, &request.spec, request.rate_hz, &error) &&
                       fw_stimulus_save(&stimulus, request.channel, request.output, &error);
    if (saved) {
        printf("%s: %.1f s at %d Hz, %zu level%s, peak %g dBFS\n",
               fw_stimulus_name(request.spec.kind), (double)stimulus.audio.frames / request.rate_hz,
               request.rate_hz, stimulus.row_count, stimulus.row_count == 1 ? "" : "s",
               fw_stimulus_peak_dbfs(&request.spec));
    }
    fw_stimulus_release(&stimulus);
    return saved ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_stimulus = {
    .name = "stimulus",
    .summary = "write a test signal to play and record",
    .usage = "KIND [OPTION]... -o STIMULUS.wav",
    .details = "KIND is one of:\n"
               "  sweep     an exponential sweep: the response and its harmonics\n"
               "  mls       a maximum-length sequence; with --levels, the response by level\n"
               "  steps     a stepped sine: level and THD by frequency\n"
               "  noise     pink or white noise: the response and its coherence (peak -10 dBFS)\n"
               "  impulse   single samples (peak -6 dBFS)\n"
               "  line-up   a burst of noise: received level, headroom and SPL\n"
               "  volterra  a sweep, then bursts of noise: second-order Volterra kernels\n\n"
               "Play the whole file, record from before it starts until after it ends, and give\n"
               "both files to `flatwave analyse`. Start with the amplifier turned down.",
    .example = "flatwave stimulus sweep --rate 48000 -o sweep.wav",
    .run = run,
};
