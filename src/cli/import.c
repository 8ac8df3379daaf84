#include "format/import/import.h"
#include "base/log.h"
#include "cli/arguments.h"
#include "engine/profile/response.h"

#include <sys/stat.h>
#include <unistd.h>

/** Less than this above 0 dB is rounding in the file's own preamp. */
#define NOTABLE_GAIN_DB 0.1

static const FwSetting output_setting[] = {
    {"output", FW_SETTING_TEXT, 0, "PROFILE.json", "the profile to write", .letter = 'o'},
    {0},
};

static void report(const FwProfile *profile, const char *path)
{
    const double peak_db = fw_profile_greatest_gain_db(profile);
    char channels[64];
    if (profile->input_count == profile->output_count) {
        snprintf(channels, sizeof channels, "%zu channel%s", profile->output_count,
                 profile->output_count == 1 ? "" : "s");
    } else {
        snprintf(channels, sizeof channels, "%zu in and %zu out", profile->input_count,
                 profile->output_count);
    }
    fw_log_info("%s: %s at %.0f Hz, peak gain %+.2f dB", path, channels, profile->rate_hz, peak_db);
    if (peak_db > NOTABLE_GAIN_DB) {
        fw_log_warning("the filter's gain is kept as it is, and reaches %+.1f dB; lower the volume "
                       "by as much, or loud music will meet the limiter",
                       peak_db);
    }
}

static bool is_standard_output(const char *path)
{
    struct stat named;
    struct stat output;
    return stat(path, &named) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
           named.st_dev == output.st_dev && named.st_ino == output.st_ino;
}

/** The channel of each operand, as the last --channel before it names it. */
typedef struct Channels {
    int current;
    int *before_operand; /**< 0 where no --channel comes right before. */
} Channels;

static const FwSetting channel_setting[] = {
    {"channel", FW_SETTING_INTEGER, offsetof(Channels, current), .low = 1, .high = FW_MAX_CHANNELS,
     .help = "the files that follow are this channel's filters"},
    {0},
};

static bool note_channel(void *values, const FwSetting *setting, int operands, FwError *error)
{
    (void)setting;
    Channels *channels = values;
    const int earlier = channels->before_operand[operands];
    channels->before_operand[operands] = channels->current;
    return earlier == 0 || FW_FAIL(error, FW_ERR_OPTION, "no file follows --channel %d", earlier);
}

static FwProfile *import_channels(const Channels *channels, char **paths, int count,
                                  const FwImportOptions *options, FwError *error)
{
    if (channels->before_operand[0] == 0 || channels->before_operand[count] != 0) {
        fw_error_set(error, FW_ERR_OPTION, "each --channel goes before its files; see --help");
        return NULL;
    }
    FW_SCRATCH(scratch);
    FwChannelFile *files = FW_TAKE(&scratch, FwChannelFile, (size_t)count);
    for (int i = 0, channel = 0; i < count; i++) {
        channel = channels->before_operand[i] ? channels->before_operand[i] : channel;
        files[i] = (FwChannelFile){paths[i], (size_t)channel - 1};
    }
    return fw_import_channels(files, (size_t)count, options, error);
}

static int run(int count, char **words)
{
    FW_SCRATCH(scratch);
    FwImportOptions options = {0};
    Channels channels = {.before_operand = FW_TAKE(&scratch, int, (size_t)count + 1)};
    char output[FW_TEXT_SIZE] = "";
    const FwOptionGroup groups[] = {
        {.settings = fw_import_settings, .values = &options},
        {.settings = channel_setting, .values = &channels, .seen = note_channel},
        {.settings = output_setting, .values = output},
        {0},
    };
    const int files = fw_arguments_parse(&fw_command_import, groups, count, words);
    if (files == 0 || (files > 1 && channels.current == 0)) {
        return fw_command_misuse(&fw_command_import,
                                 "give one file to import, or each with its --channel");
    }
    if (!*output) {
        return fw_command_misuse(&fw_command_import, "give the profile to write with -o");
    }
    FwError error;
    FwDevices devices = {0};
    FwProfile *profile = channels.current
                             ? import_channels(&channels, words, files, &options, &error)
                             : fw_import(words[0], &options, &devices, &error);
    const bool saved = profile && fw_profile_save(profile, output, &error);
    if (saved) {
        report(profile, output);
        /* They would spoil a profile that goes there. */
        fw_devices_print(is_standard_output(output) ? stderr : stdout, &devices, profile);
    }
    fw_profile_free(profile);
    return saved ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_import = {
    .name = "import",
    .summary = "make a profile from another tool's filter or set-up",
    .usage = "[OPTION]... FILE | --channel N FILE... -o PROFILE.json",
    .details =
        "Takes the configurations of CamillaDSP, BruteFIR, jconvolver, Convolver and Equalizer\n"
        "APO, Roon's ZIP archives, REW's and AutoEq's filter settings, miniDSP's biquads, and FIR\n"
        "taps as an audio file, as text or as raw samples. The gain is kept exactly. A profile\n"
        "with one channel applies to every channel. Filters that act as crossovers are marked,\n"
        "so that bypass and measurement keep them. For a configuration that names its devices,\n"
        "the matching lines for the daemon's are printed.",
    .example =
        "flatwave import --rate 44100 --channel 1 left.pcm --channel 2 right.pcm -o room.json",
    .run = run,
};
