#include "cli/design_summary.h"

#include "design/analysis/assessment.h"
#include "design/notes.h"
#include "design/system/inference.h"
#include "design/system/output_figures.h"
#include "design/system/prediction.h"
#include "design/withheld.h"

#include <stdio.h>
#include <string.h>

static void print_role(const FwSystem *system, size_t n)
{
    const FwSystemOutput *output = &system->outputs[n];
    const FwSet inputs = fw_system_inputs_of(system, fw_set_of(n));
    char list[FW_TEXT_SIZE];
    fw_set_format(inputs, list);
    printf("  kind       %s", fw_output_kind_names[output->kind]);
    if (inputs) {
        printf(" on input%s %s", fw_set_count(inputs) > 1 ? "s" : "", list);
    }
    if (output->pair != FW_NONE) {
        printf(", paired with channel %zu", output->pair + 1);
    }
    putchar('\n');
}

static void print_notes(const FwProfile *profile, size_t output, bool measured)
{
    for (size_t i = 0; i < profile->note_count; i++) {
        const char *key = fw_note_channel_key(&profile->notes[i], output);
        if (!key || strcmp(key, FW_WITHHELD_NOTE) == 0) {
            continue;
        }
        const bool in_hz =
            strcmp(key, "band") == 0 || strcmp(key, "high-pass") == 0 || strcmp(key, "bass") == 0;
        if (in_hz || measured) {
            printf("  %-11s%s%s\n", key, profile->notes[i].value, in_hz ? " Hz" : "");
        }
    }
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

static void print_channel(const FwProfile *profile, const FwSystem *system, size_t output,
                          FwLoudspeaker loudspeaker)
{
    const size_t count = loudspeaker.position_count;
    printf("%s: %zu position%s\n", fw_system_output_title(system, output).text, count,
           count == 1 ? "" : "s");
    if (system->output_count > 1) {
        print_role(system, output);
    }
    print_notes(profile, output, count > 0);
    FwAssessment assessment;
    const FwAssessmentRequest request = {profile, output, .before = loudspeaker};
    /* In a joint design, one loudspeaker alone is not meant to meet the target. */
    if (count > 0 && !fw_profile_has_path_to(profile, output) &&
        fw_assess(&request, &assessment, NULL)) {
        printf("  deviation  %.2f dB before, %.2f dB predicted\n  boost      %.1f dB\n",
               assessment.deviation_before_db, assessment.deviation_predicted_db,
               assessment.boost_db);
        fw_assessment_free(&assessment);
    }
    const FwOutputFigures figures = fw_output_figures(profile, system, output);
    printf("  gain       %.1f dB\n%s  latency    %.2f ms\n", figures.gain_db,
           figures.inverted ? "  polarity   inverted\n" : "", 1000 * figures.latency_seconds);
    print_withheld(profile, output);
}

static void print_sum(const FwSignalPrediction *sum)
{
    char list[FW_TEXT_SIZE];
    fw_set_format(sum->outputs, list);
    printf("%s: heard through channels %s%s\n", sum->title.text, list,
           sum->timed ? "" : ", were they in phase");
    printf("  band       %.0f:%.0f Hz\n", sum->aim.band_hz.low, sum->aim.band_hz.high);
    printf("  deviation  %.2f dB before, %.2f dB predicted\n", sum->before.deviation_db,
           sum->after.deviation_db);
    if (sum->after.seat_count > 1) {
        printf("  each seat  %.2f dB before, %.2f dB predicted\n", sum->before.seat_deviation_db,
               sum->after.seat_deviation_db);
        printf("  spread     %.2f dB before, %.2f dB predicted\n", sum->before.spread_db,
               sum->after.spread_db);
    }
}

void fw_design_summary_print(const FwProfile *profile, const FwLoudspeaker *loudspeakers)
{
    FW_SCRATCH(scratch);
    FwPrediction *prediction = FW_TAKE(&scratch, FwPrediction, 1);
    const FwPredictionRequest request = {profile, loudspeakers,
                                         .loudspeaker_count = profile->output_count};
    const bool known = profile->output_count > 1
                           ? fw_prediction_make(&scratch, &request, prediction, NULL)
                           : fw_system_of(profile, NULL, &prediction->system, NULL);
    for (size_t n = 0; known && n < profile->output_count; n++) {
        print_channel(profile, &prediction->system, n, loudspeakers[n]);
    }
    for (size_t s = 0; known && s < prediction->count; s++) {
        if (fw_prediction_is_sum(&prediction->signals[s], profile)) {
            print_sum(&prediction->signals[s]);
        }
    }
}
