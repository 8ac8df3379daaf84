#include "report/report.h"

#include "base/file.h"
#include "design/notes.h"
#include "engine/profile/convert.h"
#include "engine/profile/transfer.h"
#include "report/matrix_section.h"
#include "report/sections.h"
#include "report/system_section.h"

#include <ctype.h>
#include <string.h>

static const FwRange audible_hz = {20, 20000};

static FwLoudspeaker loudspeaker_of(const FwReportRequest *request, const FwLoudspeaker *by_output,
                                    size_t channel)
{
    return by_output && channel < request->loudspeaker_count ? by_output[channel]
                                                             : (FwLoudspeaker){0};
}

static bool assess_channel(const FwReportRequest *request, const FwProfile *profile, size_t channel,
                           FwReportSubject *subject, FwError *error)
{
    subject->request = (FwAssessmentRequest){
        .profile = profile,
        .output = channel,
        .before = loudspeaker_of(request, request->before, channel),
        .verified = loudspeaker_of(request, request->verified, channel),
        .uncorrected = loudspeaker_of(request, request->uncorrected, channel),
    };
    if (!fw_assess(&subject->request, &subject->assessment, error)) {
        return FW_FAIL_IN(error, "channel %zu", channel + 1);
    }
    const FwRange band_hz = subject->assessment.band_hz;
    subject->shown_hz = (FwRange){fmin(audible_hz.low, band_hz.low),
                                  fmax(fmin(audible_hz.high, profile->rate_hz / 2), band_hz.high)};
    return true;
}

static void write_channel(FILE *stream, const FwReportSubject *subject, const FwSystem *system,
                          size_t channel)
{
    FW_SCRATCH(scratch);
    FwTitle heading = fw_system_output_title(system, channel);
    heading.text[0] = (char)toupper((unsigned char)heading.text[0]);
    fw_html_heading(stream, heading.text);
    if (system->joint && system->outputs[channel].kind != FW_OUTPUT_UNUSED) {
        fw_html_paragraph(stream,
                          "Where the bass is designed jointly, only the sum is meant to meet "
                          "the target, and not this loudspeaker alone.");
    }
    fw_report_headline(stream, subject);
    fw_report_withheld(stream, subject);
    fw_report_response_charts(stream, subject);
    if (fw_report_verified_apart(subject)) {
        fw_report_verification_headline(stream, subject);
        fw_report_verification_chart(stream, subject);
    }
    const FwTraces traces = fw_traces_of(&scratch, &subject->request);
    fw_report_equaliser_chart(stream, subject);
    fw_report_time_charts(stream, subject, &traces);
    fw_report_spectrograms(stream, subject, &traces);
    fw_report_room(stream, subject);
    fw_report_level_charts(stream, subject);
    fw_report_details(stream, subject);
}

static bool write_channels(FILE *stream, const FwReportRequest *request, const FwProfile *profile,
                           const FwSystem *system, size_t count, FwError *error)
{
    FW_SCRATCH(scratch);
    FwReportSubject *subjects = FW_TAKE(&scratch, FwReportSubject, count);
    bool ok = true;
    for (size_t channel = 0; ok && channel < count; channel++) {
        ok = assess_channel(request, profile, channel, &subjects[channel], error);
    }
    for (size_t channel = 0; ok && channel < count; channel++) {
        write_channel(stream, &subjects[channel], system, channel);
    }
    for (size_t left = 0; ok && left < count; left++) {
        const size_t right = system->outputs[left].pair;
        if (right > left && right < count) {
            char heading[FW_FIGURE_SIZE];
            snprintf(heading, sizeof heading, "Channels %zu and %zu", left + 1, right + 1);
            fw_report_pair(stream, heading, &subjects[left], &subjects[right]);
        }
    }
    for (size_t channel = 0; channel < count; channel++) {
        fw_assessment_free(&subjects[channel].assessment);
    }
    return ok;
}

static bool is_measured(const FwReportRequest *request, size_t channel)
{
    return (request->before && request->before[channel].position_count > 0) ||
           (request->verified && request->verified[channel].position_count > 0);
}

/** A profile of one channel applies to every channel, so to as many as were measured. */
static bool count_channels(const FwReportRequest *request, size_t *count, FwError *error)
{
    *count = request->profile->output_count;
    for (size_t channel = *count; channel < request->loudspeaker_count; channel++) {
        if (!is_measured(request, channel)) {
            continue;
        }
        if (!fw_profile_is_single(request->profile)) {
            return FW_FAIL(error, FW_ERR_REFUSED,
                           "there are measurements of channel %zu, but the profile has %zu outputs",
                           channel + 1, request->profile->output_count);
        }
        *count = channel + 1;
    }
    return true;
}

/** A copy for these channels, whose notes hold the target and the microphone to assess with. */
static FwProfile *profile_to_assess(const FwReportRequest *request, size_t channels, FwError *error)
{
    FwProfile *profile = fw_profile_is_single(request->profile)
                             ? fw_profile_for_channels(request->profile, channels, channels, error)
                             : fw_profile_copy(request->profile, error);
    if (!profile || !request->instead) {
        return profile;
    }
    FW_SCRATCH(scratch);
    FwDesignOptions options = *request->instead;
    if (!options.target[0]) {
        memcpy(options.target, fw_notes_read_options(&scratch, profile, 0).target, FW_TEXT_SIZE);
    }
    if (!fw_notes_write_options(profile, &options, error)) {
        fw_profile_free(profile);
        return NULL;
    }
    return profile;
}

static bool write_report(FILE *stream, const FwReportRequest *request, FwError *error)
{
    FW_SCRATCH(scratch);
    size_t channels;
    FwProfile *whole = count_channels(request, &channels, error)
                           ? profile_to_assess(request, channels, error)
                           : NULL;
    FwProfile *flattened = whole ? fw_profile_flattened(whole, error) : NULL;
    FwPrediction *prediction = FW_TAKE(&scratch, FwPrediction, 1);
    const FwPredictionRequest wanted = {
        whole, request->before,
        .loudspeaker_count = request->before && channels > 1 ? request->loudspeaker_count : 0};
    FwPrediction *there = FW_TAKE(&scratch, FwPrediction, 1);
    const FwPredictionRequest verified = {whole, request->uncorrected,
                                          .loudspeaker_count = request->loudspeaker_count};
    bool ok = flattened && fw_prediction_make(&scratch, &wanted, prediction, error) &&
              (request->sum_count == 0 || fw_prediction_make(&scratch, &verified, there, error));
    if (ok) {
        fw_html_begin(stream, request->name,
                      "Loudspeaker and room correction. A deviation is the standard deviation from "
                      "the target, where correction can act: lower is better.");
        fw_report_system(stream, prediction, whole,
                         &(FwSumVerification){there, request->sums, request->sum_count});
        ok = write_channels(stream, request, flattened, &prediction->system, channels, error);
        fw_report_matrix(stream, request->profile);
        fw_report_profile(stream, request->profile);
        fw_html_end(stream);
    }
    fw_profile_free(flattened);
    fw_profile_free(whole);
    return ok;
}

bool fw_report_save(const FwReportRequest *request, const char *path, FwError *error)
{
    FwDraft draft;
    if (!fw_draft_open(&draft, path, error)) {
        return false;
    }
    if (!write_report(draft.stream, request, error)) {
        fw_draft_discard(&draft);
        return false;
    }
    return fw_draft_commit(&draft, error);
}
