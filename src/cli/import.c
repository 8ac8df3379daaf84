#include "format/import/import.h"
#include "base/log.h"
#include "cli/arguments.h"
#include "engine/profile/response.h"

/** Less than this above 0 dB is rounding in the file's own preamp. */
#define NOTABLE_GAIN_DB 0.1

static const FwSetting output_setting[] = {
    {"output", FW_SETTING_TEXT, 0, "PROFILE.json", "the profile to write", .letter = 'o'},
    {0},
};

static void report(const FwProfile *profile, const char *path)
{
    const double peak_db = fw_profile_greatest_gain_db(profile);
    fw_log_info("%s: %zu %s at %.0f Hz, peak gain %+.2f dB", path, profile->output_count,
                profile->output_count == 1 ? "channel" : "channels", profile->rate_hz, peak_db);
    if (peak_db > NOTABLE_GAIN_DB) {
        fw_log_warning("the filter's gain is kept as it is, and reaches %+.1f dB; lower the volume "
                       "by as much, or loud music will meet the limiter",
                       peak_db);
    }
}

static int run(int count, char **words)
{
    FwImportOptions options = {0};
    char output[FW_TEXT_SIZE] = "";
    const FwOptionGroup groups[] = {
        {.settings = fw_import_settings, .values = &options},
        {.settings = output_setting, .values = output},
        {0},
    };
    if (fw_arguments_parse(&fw_command_import, groups, count, words) != 1) {
        return fw_command_misuse(&fw_command_import, "give one file to import");
    }
    if (!*output) {
        return fw_command_misuse(&fw_command_import, "give the profile to write with -o");
    }
    FwError error;
    FwProfile *profile = fw_import(words[0], &options, &error);
    const bool saved = profile && fw_profile_save(profile, output, &error);
    if (saved) {
        report(profile, output);
    }
    fw_profile_free(profile);
    return saved ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_import = {
    .name = "import",
    .summary = "make a profile from another tool's filter",
    .usage = "[--rate HZ] FILE -o PROFILE.json",
    .details =
        "Takes REW's filter settings, Equalizer APO's and AutoEq's files, miniDSP's biquads,\n"
        "and FIR taps as an audio file, as text or as raw samples. The filter's gain is kept\n"
        "exactly. A profile with one channel applies to every channel.",
    .example = "flatwave import --rate 44100 drc-left.pcm -o left.json",
    .run = run,
};
