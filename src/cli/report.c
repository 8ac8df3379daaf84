/* flatwave report: plots a profile, and what it does to measurements, in one HTML file. */
#include "report/report.h"
#include "cli/design_curves.h"
#include "cli/loudspeakers.h"

#include <string.h>

typedef struct Request {
    char output[FW_TEXT_SIZE];
    char calibration[FW_TEXT_SIZE];
    FwDesignOptions instead;
    FwLoudspeakerFiles files;
} Request;

static const FwSetting settings[] = {
    {"output", FW_SETTING_TEXT, offsetof(Request, output), "FILE", "the report to write",
     .letter = 'o'},
    {"target", FW_SETTING_TEXT, offsetof(Request, instead.target), "NAME|FILE",
     .help = "compare with this target instead of the profile's"},
    {"mic-cal", FW_SETTING_TEXT, offsetof(Request, calibration), "FILE",
     .help = "use this calibration instead of the profile's"},
    {0},
};

/** The first operand is the profile, so the measurements count from the second. */
static bool start_group(void *files, const FwSetting *setting, int operands, FwError *error)
{
    return fw_loudspeaker_options(files, true)
        .seen(files, setting, operands > 0 ? operands - 1 : 0, error);
}

static bool report(Request *request, char **paths, int count, FwError *error)
{
    FwLoudspeakerFiles *files = &request->files;
    FwProfile *profile = fw_profile_load(paths[0], error);
    const bool saved = profile &&
                       fw_design_curves_load(&request->instead, request->calibration, error) &&
                       fw_loudspeaker_files_load(files, paths + 1, count - 1, error) &&
                       fw_report_save(&(FwReportRequest){basename(paths[0]), profile, files->plain,
                                                         files->through_profile, files->count,
                                                         .instead = &request->instead},
                                      request->output, error);
    fw_profile_free(profile);
    return saved;
}

static int run(int count, char **words)
{
    Request request = {0};
    const FwOptionGroup groups[] = {
        {settings, &request, NULL},
        {fw_loudspeaker_options(&request.files, true).settings, &request.files, start_group},
        {0},
    };
    const int operands = fw_arguments_parse(&fw_command_report, groups, count, words);

    FwError error;
    int status = FW_EXIT_OK;
    if (operands == 0) {
        status = fw_command_misuse(&fw_command_report, "name a profile");
    } else if (!request.output[0]) {
        status = fw_command_misuse(&fw_command_report, "name the report to write with -o");
    } else if (!report(&request, words, operands, &error)) {
        status = fw_command_fail(&error);
    }
    fw_loudspeaker_files_free(&request.files);
    fw_design_curves_free(&request.instead);
    return status;
}

const FwCommand fw_command_report = {
    .name = "report",
    .summary = "plot a profile and its measurements in one HTML file",
    .usage =
        "[OPTION]... PROFILE.json [[--channel N] [--verified] MEASUREMENT...]... -o REPORT.html",
    .details = "Measurements are those that the profile was designed from, or any others made\n"
               "without it. Those after --verified were made through it. With none, the report\n"
               "shows the equaliser alone.",
    .example = "flatwave report room.json seat-*.wav --verified after.wav -o room.html",
    .run = run,
};
