/* The figures that sum up an output, and the profile as a whole. */
#include "design/notes.h"
#include "design/withheld.h"
#include "engine/profile/transfer.h"
#include "engine/stages/kinds.h"
#include "report/sections.h"

#include <ctype.h>
#include <string.h>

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

void fw_report_profile(FILE *stream, const FwProfile *profile)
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

void fw_report_headline(FILE *stream, const FwReportSubject *subject)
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

void fw_report_verification_headline(FILE *stream, const FwReportSubject *subject)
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
}

void fw_report_withheld(FILE *stream, const FwReportSubject *subject)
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

void fw_report_details(FILE *stream, const FwReportSubject *subject)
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
