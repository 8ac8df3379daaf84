#include "report/report.h"

#include "base/file.h"
#include "design/notes.h"
#include "design/withheld.h"
#include "engine/profile/transfer.h"
#include "engine/stages/kinds.h"
#include "report/matrix_section.h"
#include "report/sections.h"

#include <ctype.h>
#include <string.h>

static const FwRange audible_hz = {20, 20000};

static void add_db(FwFigures *figures, const char *label, int decimals, double value_db)
{
    if (isfinite(value_db)) {
        const bool negative = value_db <= -0.5 * pow(10, -decimals);
        fw_figures_add(figures, label, "%s%.*f dB", negative ? "−" : "", decimals, fabs(value_db));
    }
}

static void add_latency(FwFigures *figures, const FwProfile *profile, size_t frames)
{
    fw_figures_add(figures, "Latency", "%.1f ms", 1e3 * (double)frames / profile->rate_hz);
}

/** Shows "max-boost" as "Max boost", and leaves out the lists of numbers. */
static void add_note(FwFigures *figures, const char *key, const char *value)
{
    const char *last_word = strrchr(key, '-');
    if (last_word && strcmp(last_word, "-curve") == 0) {
        return;
    }
    char label[FW_FIGURE_SIZE];
    snprintf(label, sizeof label, "%s", key);
    label[0] = (char)toupper((unsigned char)label[0]);
    for (char *hyphen = label; (hyphen = strchr(hyphen, '-'));) {
        *hyphen = ' ';
    }
    const FwSetting *setting = fw_setting_find(fw_design_settings, key);
    const bool has_unit = setting && setting->unit && setting->type != FW_SETTING_TEXT;
    fw_figures_add(figures, label, "%s%s%s", value, has_unit ? " " : "",
                   has_unit ? setting->unit : "");
}

static bool is_about_an_output(const FwProfile *profile, const FwNote *note)
{
    for (size_t output = 0; output < profile->output_count; output++) {
        if (fw_note_channel_key(note, output)) {
            return true;
        }
    }
    return false;
}

static void write_profile(FILE *stream, const FwProfile *profile)
{
    FwFigures figures = {0};
    fw_figures_add(&figures, "Sample rate", "%.0f Hz", profile->rate_hz);
    fw_figures_add(&figures, "Inputs and outputs", "%zu and %zu", profile->input_count,
                   profile->output_count);
    add_db(&figures, "Headroom", 1, -fw_profile_greatest_gain_db(profile));
    add_latency(&figures, profile, fw_profile_greatest_latency_frames(profile));
    fw_html_heading(stream, "Profile");
    fw_html_table(stream, "As a whole", &figures);

    figures.count = 0;
    for (size_t i = 0; i < profile->note_count; i++) {
        if (!is_about_an_output(profile, &profile->notes[i])) {
            add_note(&figures, profile->notes[i].key, profile->notes[i].value);
        }
    }
    fw_html_table(stream, "How it was made", &figures);
}

static void write_headline(FILE *stream, const FwReportSubject *subject)
{
    const FwAssessment *assessment = &subject->assessment;
    const FwProfile *profile = subject->request.profile;
    const size_t output = subject->request.output;
    FwFigures figures = {0};
    add_db(&figures, "Deviation before", 2, assessment->deviation_before_db);
    add_db(&figures, "Deviation predicted", 2, assessment->deviation_predicted_db);
    if (!fw_report_verified_apart(subject)) {
        add_db(&figures, "Deviation verified", 2, assessment->deviation_verified_db);
    }
    add_db(&figures, "Greatest boost", 1, assessment->boost_db);
    add_db(&figures, "Headroom", 1, -fw_profile_peak_gain_db(profile, output, FW_ALL_STAGES));
    add_latency(&figures, profile, fw_profile_latency_frames(profile, output, FW_ALL_STAGES));
    fw_html_headline(stream, &figures);
}

static void write_verification(FILE *stream, const FwReportSubject *subject)
{
    const FwAssessment *assessment = &subject->assessment;
    const FwSamePlace *place = &assessment->same_place;
    FwFigures figures = {0};
    add_db(&figures,
           place->predicted.count > 0 ? "Before, where verified"
                                      : "Before, where verified (inferred)",
           2, place->deviation_before_db);
    add_db(&figures, "Predicted, where verified", 2, place->deviation_predicted_db);
    add_db(&figures, "Deviation verified", 2, assessment->deviation_verified_db);
    fw_html_headline(stream, &figures);
    fw_report_verification_chart(stream, subject);
}

static void write_withheld(FILE *stream, const FwReportSubject *subject)
{
    const FwWithheld withheld = fw_withheld_read(subject->request.profile, subject->request.output);
    FwFigures figures = {0};
    for (FwWithheldCause cause = 0; cause < FW_WITHHELD_CAUSE_COUNT; cause++) {
        const FwWithheldWords *words = fw_withheld_words(cause);
        char bands[FW_TEXT_SIZE];
        if (fw_withheld_list(&withheld, cause, bands)) {
            fw_figures_add(&figures, bands, "%c%s. What would help: %s.", toupper(words->reason[0]),
                           words->reason + 1, words->remedy);
        }
    }
    fw_html_remarks(stream, "Correction withheld", &figures);
}

static void add_stage(FwFigures *figures, const FwStage *stage, size_t number)
{
    char label[FW_FIGURE_SIZE];
    snprintf(label, sizeof label, "Stage %zu (%s)", number, fw_role_names[stage->role]);
    fw_figures_add(figures, label, "%s", fw_stage_describe(stage).phrase);
}

static void write_details(FILE *stream, const FwReportSubject *subject)
{
    const FwAssessment *assessment = &subject->assessment;
    const FwProfile *profile = subject->request.profile;
    const size_t output = subject->request.output;
    FwFigures figures = {0};
    fw_figures_add(&figures, "Band", "%.0f to %.0f Hz", assessment->band_hz.low,
                   assessment->band_hz.high);
    if (assessment->judged_hz.low > assessment->band_hz.low) {
        fw_figures_add(&figures, "Deviations count from",
                       "%.0f Hz, where the loudspeaker gives out", assessment->judged_hz.low);
    }
    const char *target = fw_profile_note(profile, "target");
    fw_figures_add(&figures, "Target", "%s", target ? target : "flat");
    fw_figures_add(&figures, "Positions", "%zu", assessment->position_count);
    add_db(&figures, "Verified against predicted", 2, assessment->prediction_error_db);
    for (size_t i = 0; i < profile->note_count; i++) {
        const char *key = fw_note_channel_key(&profile->notes[i], output);
        if (key && strcmp(key, "band") != 0 && strcmp(key, FW_WITHHELD_NOTE) != 0) {
            add_note(&figures, key, profile->notes[i].value);
        }
    }
    for (size_t i = 0; i < profile->outputs[output].stage_count; i++) {
        add_stage(&figures, &profile->outputs[output].stages[i], i + 1);
    }
    fw_html_table(stream, "Details", &figures);
}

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
        .output = fw_profile_is_single(profile) ? 0 : channel,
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

static void write_channel(FILE *stream, const FwReportSubject *subject, size_t channel)
{
    FW_SCRATCH(scratch);
    char heading[FW_FIGURE_SIZE];
    snprintf(heading, sizeof heading, "Channel %zu", channel + 1);
    fw_html_heading(stream, heading);
    write_headline(stream, subject);
    write_withheld(stream, subject);
    fw_report_response_charts(stream, subject);
    if (fw_report_verified_apart(subject)) {
        write_verification(stream, subject);
    }
    const FwTraces traces = fw_traces_of(&scratch, &subject->request);
    fw_report_equaliser_chart(stream, subject);
    fw_report_time_charts(stream, subject, &traces);
    fw_report_spectrograms(stream, subject, &traces);
    fw_report_room(stream, subject);
    fw_report_level_charts(stream, subject);
    write_details(stream, subject);
}

static bool write_channels(FILE *stream, const FwReportRequest *request, const FwProfile *profile,
                           size_t count, FwError *error)
{
    FW_SCRATCH(scratch);
    FwReportSubject *subjects = FW_TAKE(&scratch, FwReportSubject, count);
    bool ok = true;
    for (size_t channel = 0; ok && channel < count; channel++) {
        ok = assess_channel(request, profile, channel, &subjects[channel], error);
    }
    for (size_t channel = 0; ok && channel < count; channel++) {
        write_channel(stream, &subjects[channel], channel);
    }
    if (ok && count >= 2) {
        fw_report_pair(stream, "Channels 1 and 2", &subjects[0], &subjects[1]);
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

/** A flattened copy whose notes hold the target and the microphone to assess with. */
static FwProfile *profile_to_assess(const FwReportRequest *request, FwError *error)
{
    FwProfile *profile = fw_profile_flattened(request->profile, error);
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
    size_t channels;
    FwProfile *assessed =
        count_channels(request, &channels, error) ? profile_to_assess(request, error) : NULL;
    if (!assessed) {
        return false;
    }
    fw_html_begin(stream, request->name,
                  "Loudspeaker and room correction. A deviation is the standard deviation from "
                  "the target, where correction can act: lower is better.");
    const bool ok = write_channels(stream, request, assessed, channels, error);
    fw_profile_free(assessed);
    fw_report_matrix(stream, request->profile);
    write_profile(stream, request->profile);
    fw_html_end(stream);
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
