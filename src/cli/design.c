/* flatwave design: turns measurements into a profile. */
#include "cli/design_curves.h"
#include "cli/loudspeakers.h"
#include "design/analysis/assessment.h"
#include "design/notes.h"
#include "design/withheld.h"
#include "engine/profile/response.h"

#include <stdio.h>
#include <string.h>

typedef struct Request {
    char output[FW_TEXT_SIZE];
    char calibration[FW_TEXT_SIZE];
    char keep[FW_TEXT_SIZE];
    FwDesignOptions options;
    FwLoudspeakerFiles files;
    FwProfile *base;
} Request;

static const FwSetting settings[] = {
    {"output", FW_SETTING_TEXT, offsetof(Request, output), "FILE", "the profile to write",
     .letter = 'o'},
    {"mic-cal", FW_SETTING_TEXT, offsetof(Request, calibration), "FILE",
     .help = "the microphone's calibration"},
    {"keep", FW_SETTING_TEXT, offsetof(Request, keep), "FILE",
     .help = "a profile whose crossovers, bands and other channels are kept"},
    {0},
};

static bool load(Request *request, char **paths, int count, FwError *error)
{
    if (request->keep[0]) {
        request->base = fw_profile_load(request->keep, error);
    }
    return (!request->keep[0] || request->base) &&
           fw_design_curves_load(&request->options, request->calibration, error) &&
           fw_loudspeaker_files_load(&request->files, paths, count, error);
}

static void print_withheld(const FwProfile *profile, size_t output)
{
    const FwWithheld withheld = fw_withheld_read(profile, output);
    for (FwWithheldCause cause = 0; cause < FW_WITHHELD_CAUSE_COUNT; cause++) {
        const FwWithheldWords *words = fw_withheld_words(cause);
        char bands[FW_TEXT_SIZE];
        if (fw_withheld_list(&withheld, cause, bands)) {
            printf("  withheld   %s: %s\n%13s%s\n", bands, words->reason, "", words->remedy);
        }
    }
}

static void print_channel(const FwProfile *profile, size_t output, FwLoudspeaker loudspeaker)
{
    printf("channel %zu: %zu position%s\n", output + 1, loudspeaker.position_count,
           loudspeaker.position_count == 1 ? "" : "s");
    for (size_t i = 0; i < profile->note_count; i++) {
        const char *key = fw_note_channel_key(&profile->notes[i], output);
        const bool in_hz = key && (strcmp(key, "band") == 0 || strcmp(key, "high-pass") == 0);
        if (key && (in_hz || loudspeaker.position_count > 0) &&
            strcmp(key, FW_WITHHELD_NOTE) != 0) {
            printf("  %-11s%s%s\n", key, profile->notes[i].value, in_hz ? " Hz" : "");
        }
    }
    FwAssessment assessment;
    const FwAssessmentRequest request = {profile, output, .before = loudspeaker};
    if (loudspeaker.position_count > 0 && fw_assess(&request, &assessment, NULL)) {
        printf("  deviation  %.2f dB before, %.2f dB predicted\n  boost      %.1f dB\n",
               assessment.deviation_before_db, assessment.deviation_predicted_db,
               assessment.boost_db);
        fw_assessment_free(&assessment);
    }
    const size_t latency = fw_profile_latency_frames(profile, output, FW_CORRECTION_STAGES);
    printf("  latency    %.2f ms\n", 1000 * (double)latency / profile->rate_hz);
    print_withheld(profile, output);
}

static bool design(const Request *request, FwError *error)
{
    const FwLoudspeakerFiles *files = &request->files;
    FwProfile *profile = fw_design(
        &(FwDesignRequest){&request->options, files->plain, files->count, .base = request->base},
        error);
    const bool saved = profile && fw_profile_save(profile, request->output, error);
    for (size_t c = 0; saved && c < profile->output_count; c++) {
        print_channel(profile, c, files->plain[c]);
    }
    fw_profile_free(profile);
    return saved;
}

static int run(int count, char **words)
{
    Request request = {.options = fw_design_defaults()};
    const FwOptionGroup groups[] = {
        {settings, &request, NULL},
        fw_loudspeaker_options(&request.files, false),
        {fw_design_settings, &request.options, NULL},
        {0},
    };
    const int operands = fw_arguments_parse(&fw_command_design, groups, count, words);

    FwError error;
    int status = FW_EXIT_OK;
    if (operands == 0) {
        status = fw_command_misuse(&fw_command_design, "name one measurement or more");
    } else if (!request.output[0]) {
        status = fw_command_misuse(&fw_command_design, "name the profile to write with -o");
    } else if (!load(&request, words, operands, &error) || !design(&request, &error)) {
        status = fw_command_fail(&error);
    }
    fw_loudspeaker_files_free(&request.files);
    fw_design_curves_free(&request.options);
    fw_profile_free(request.base);
    return status;
}

const FwCommand fw_command_design = {
    .name = "design",
    .summary = "design a correction from measurements",
    .usage = "[OPTION]... MEASUREMENT... [--channel N MEASUREMENT...]... -o PROFILE.json",
    .details = "A measurement is what `analyse` writes, any impulse response, or a frequency\n"
               "response as text. Give one for each microphone position; five or more about the\n"
               "seats do best. Outside the band the response keeps its shape, and the equaliser\n"
               "never exceeds 0 dB unless --peak-gain says so. A profile for one loudspeaker\n"
               "applies to every channel.",
    .example = "flatwave design --channel 1 left/*.wav --channel 2 right/*.wav -o room.json",
    .run = run,
};
