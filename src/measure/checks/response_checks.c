#include "measure/checks/response_checks.h"

#include "base/log.h"
#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/sync/timing.h"

/** What a loudspeaker may lose on a ladder, over the usual limit: to heat, and then to level. */
static const double heat_allowance_db = 8;
static const double ladder_allowance_db = 11;

static size_t top_row(const FwEvidence *evidence)
{
    return evidence->take->stimulus->row_count - 1;
}

void fw_sort_levels(const FwEvidence *evidence)
{
    /* Of the levels that are about as clear as any need be, the lowest is the most linear. */
    const double ample_snr_db = 40;
    const double as_good_db = 3;
    FwMeasurement *measurement = evidence->measurement;
    double snr_db[FW_MAX_LEVELS];
    double best_db = -INFINITY;
    for (size_t i = 0; i <= top_row(evidence); i++) {
        snr_db[i] = fw_measurement_snr_db(measurement, i);
        measurement->levels[i].lost =
            snr_db[i] < evidence->options->least_snr_db || evidence->rows[i].click;
        best_db = measurement->levels[i].lost ? best_db : fmax(best_db, snr_db[i]);
    }
    measurement->main_level = top_row(evidence);
    for (size_t i = top_row(evidence); i-- > 0;) {
        if (!measurement->levels[i].lost && snr_db[i] >= fmin(best_db - as_good_db, ample_snr_db)) {
            measurement->main_level = i;
        }
    }
}

/** The closing mark as it is predicted, against how it was heard. */
static FwBandPairs compare_with_prediction(const FwEvidence *evidence, double octaves)
{
    return evidence->take->shape.predicts_marks
               ? fw_compare_marks(evidence, FW_MARK_PREDICTED, FW_MARK_CLOSING, octaves)
               : (FwBandPairs){0};
}

static bool closing_mark_is_heard(const FwEvidence *evidence)
{
    const FwBandPairs pairs = fw_compare_marks(evidence, FW_MARK_CLOSING, FW_MARK_OPENING, 1);
    for (size_t i = 0; i < pairs.count; i++) {
        const FwBandPair *band = &pairs.bands[i];
        if (band->first > band->noise * (2 + 30 / sqrt(band->freedom))) {
            return true;
        }
    }
    return false;
}

bool fw_check_presence(const FwEvidence *evidence, FwFindings *findings)
{
    const double eventful_db = 20;
    const FwStimulus *stimulus = evidence->take->stimulus;
    if (!fw_has_marks(stimulus) || closing_mark_is_heard(evidence)) {
        return true;
    }
    if (evidence->range_db > eventful_db) {
        return FW_REFUSE(findings, FW_REFUSAL_PART_MISSING,
                         "the start or the end of the stimulus is missing, or it is of another "
                         "stimulus");
    }
    return !fw_is_found_by_marks(stimulus) ||
           FW_REFUSE(findings, FW_REFUSAL_SILENT,
                     "the stimulus cannot be heard in it, only noise at %.0f dBFS",
                     evidence->measurement->line_up.level_dbfs);
}

static FwMismatch find_mismatch(const FwEvidence *evidence)
{
    const FwBandPairs marks = fw_compare_marks(evidence, FW_MARK_OPENING, FW_MARK_CLOSING, 1);
    const FwBandPairs predicted = compare_with_prediction(evidence, 1);
    FwMismatch mismatch = fw_bands_mismatch(&marks, FW_SAME_SOUND_CORRELATION,
                                            fw_between_marks_db(evidence->take->stimulus));
    if (!mismatch) {
        mismatch = fw_bands_mismatch(&predicted, FW_SAME_SOUND_CORRELATION, 0);
    }
    for (size_t i = 0; !mismatch && i <= top_row(evidence); i++) {
        mismatch = evidence->rows[i].mismatch;
    }
    return mismatch;
}

bool fw_check_timing(const FwEvidence *evidence, FwFindings *findings)
{
    switch (find_mismatch(evidence)) {
    case FW_MISMATCH_NONE:
        return true;
    case FW_MISMATCH_MOVEMENT:
        return FW_REFUSE(findings, FW_REFUSAL_MOVEMENT,
                         "the treble of its parts does not line up, as when the microphone moves, "
                         "or after a very brief dropout");
    case FW_MISMATCH_OTHER_SOUND:
        return FW_REFUSE(findings, FW_REFUSAL_PASSING_SOUND,
                         "a passing sound, such as a voice, or a long dropout covers part of it");
    case FW_MISMATCH_SLIP:
        break;
    }
    return FW_REFUSE(
        findings, FW_REFUSAL_INTERRUPTED,
        "its parts do not line up, as after a dropout, a voice or other noise, a moved "
        "microphone or %s",
        fw_has_marks(evidence->take->stimulus)
            ? "playing at the wrong sample rate"
            : "clock drift, which --drift or flatwave's own stimulus takes out");
}

/** The gain that is lost from the lowest good level of a ladder to the highest. */
static double ladder_loss_db(const FwEvidence *evidence)
{
    size_t lowest = 0;
    while (lowest < top_row(evidence) && evidence->measurement->levels[lowest].lost) {
        lowest++;
    }
    if (lowest == top_row(evidence)) {
        return 0;
    }
    FW_SCRATCH(scratch);
    const FwTake *take = evidence->take;
    const size_t frames = take->shape.response_frames;
    const size_t size = fw_next_power_of_two(fw_max_size(frames, (size_t)take->rate_hz / 4));
    const FwTakeRow *low = &evidence->rows[lowest];
    const FwSpectrum quiet = fw_spectrum_of(&scratch, low->response, frames, size, take->rate_hz);
    const FwSpectrum loud = fw_spectrum_of(&scratch, evidence->rows[top_row(evidence)].response,
                                           frames, size, take->rate_hz);
    const FwCurve *snr = &low->level->snr;
    double *loss_db = FW_TAKE(&scratch, double, snr->count);
    size_t count = 0;
    for (size_t i = 0; i < snr->count; i++) {
        if (snr->value[i] >= evidence->options->least_snr_db) {
            loss_db[count++] = fw_power_to_db(fw_smooth_at(&quiet, snr->hz[i], 1.0 / 3)) -
                               fw_power_to_db(fw_smooth_at(&loud, snr->hz[i], 1.0 / 3));
        }
    }
    return fw_median(loss_db, count);
}

/** The greatest difference in gain among the quiet mark, the loud mark and the row. */
static double gain_change_db(const FwEvidence *evidence)
{
    const FwBandPairs marks = fw_compare_marks(evidence, FW_MARK_OPENING, FW_MARK_CLOSING, 1);
    const FwBandPairs predicted = compare_with_prediction(evidence, 1);
    const double mark_loss_db =
        -fw_bands_excess_db(&marks, fw_between_marks_db(evidence->take->stimulus));
    const double row_loss_db = fw_bands_excess_db(&predicted, 0);
    return fmax(fmax(fabs(mark_loss_db), fabs(row_loss_db)), fabs(mark_loss_db + row_loss_db));
}

bool fw_check_gain(const FwEvidence *evidence, FwFindings *findings)
{
    const double telling_change_db = 0.5;
    const double least_headroom_db = 0.5;
    const FwStimulus *stimulus = evidence->take->stimulus;
    if (!fw_has_marks(stimulus)) {
        return true;
    }
    const double change_db = gain_change_db(evidence);
    const double usual_limit_db = evidence->options->most_compression_db;
    const bool is_driven = fw_seeks_distortion(stimulus);

    /* A converter's filters, or resampling, leave no flat samples of what was clipped. */
    if (!is_driven && change_db > telling_change_db &&
        evidence->measurement->line_up.headroom_db < least_headroom_db) {
        return FW_REFUSE(findings, FW_REFUSAL_CLIPPED,
                         "it reaches full scale, and its loud parts have lost %.1f dB", change_db);
    }
    const FwBandPairs marks = fw_compare_marks(evidence, FW_MARK_OPENING, FW_MARK_CLOSING, 1);
    const double rise_db = fw_bands_excess_db(&marks, fw_between_marks_db(stimulus));
    const double limit_db = usual_limit_db + (is_driven ? heat_allowance_db : 0);
    if (rise_db > limit_db) {
        return FW_REFUSE(
            findings, FW_REFUSAL_ASLEEP,
            "its start is %.1f dB too quiet, as when an amplifier fades in or a noise gate acts",
            rise_db);
    }
    if (change_db > limit_db) {
        return FW_REFUSE(findings, FW_REFUSAL_COMPRESSED,
                         "the gain changed by %.1f dB between its quiet and its loud parts",
                         change_db);
    }
    const double loss_db = ladder_loss_db(evidence);
    if (loss_db > usual_limit_db + ladder_allowance_db) {
        return FW_REFUSE(findings, FW_REFUSAL_COMPRESSED,
                         "the gain falls by %.1f dB up the ladder, more than a loudspeaker's does",
                         loss_db);
    }
    return true;
}

void fw_warn_of_gain(const FwEvidence *evidence)
{
    const FwStimulus *stimulus = evidence->take->stimulus;
    const double limit_db = evidence->options->most_compression_db;
    const double change_db =
        fw_has_marks(stimulus) && !fw_seeks_distortion(stimulus) ? gain_change_db(evidence) : 0;
    if (change_db > limit_db / 2 && change_db <= limit_db) {
        fw_log_warning("the gain changed by %.1f dB during the take; a lower level may be truer",
                       change_db);
    }
}

/*
 * A sweep that is lost or drowned for a while has a hole or a hump in the bands that it passed
 * meanwhile. The marks went through the same bands at other times.
 */
bool fw_check_bands(const FwEvidence *evidence, FwFindings *findings)
{
    const double octaves = 0.5;
    const double most_misfit_db = 3;
    const double gust = 10; /* How far a room's noise may rise above that of the lead-in. */
    const FwStimulus *stimulus = evidence->take->stimulus;
    if (stimulus->spec.kind != FW_STIMULUS_SWEEP || fw_seeks_distortion(stimulus)) {
        return true;
    }
    /* Noise may have added to either mark, so the one nearer to the prediction counts. */
    const FwBandPairs marks = fw_compare_marks(evidence, FW_MARK_OPENING, FW_MARK_CLOSING, octaves);
    FwBandPairs pairs = compare_with_prediction(evidence, octaves);
    for (size_t i = 0; i < pairs.count; i++) {
        FwBandPair *band = &pairs.bands[i];
        const double predicted = band->first;
        const double opening = marks.bands[i].first * fw_db_to_power(fw_between_marks_db(stimulus));
        const double heard =
            fw_clamp(predicted, fmin(opening, band->second), fmax(opening, band->second));
        band->first = fmax(predicted, heard);
        band->second = fmin(predicted, heard);
    }
    const FwBandPairs clear = fw_clear_bands(&pairs);
    const FwRange inner_hz = {evidence->measurement->low_hz * exp2(octaves),
                              evidence->measurement->high_hz / exp2(octaves)};
    for (const FwBandPair *band = clear.bands; band < clear.bands + clear.count; band++) {
        const double misfit_db =
            fw_power_to_db(band->first) - fw_power_to_db(band->second + gust * band->noise);
        if (band->hz > inner_hz.low && band->hz < inner_hz.high &&
            misfit_db > fmax(most_misfit_db, evidence->options->most_compression_db)) {
            return FW_REFUSE(findings, FW_REFUSAL_PASSING_SOUND,
                             "its parts differ by %.0f dB near %.0f Hz, as after a dropout or a "
                             "passing sound, such as a voice or traffic",
                             misfit_db, band->hz);
        }
    }
    return true;
}

/* A creak that spoils a quiet level of a long ladder costs only that level. */
bool fw_check_clicks(const FwEvidence *evidence, FwFindings *findings)
{
    const double quiet_below_db = 20;
    const FwTake *take = evidence->take;
    const FwPart *rows = take->stimulus->rows;
    for (size_t i = 0; i <= top_row(evidence); i++) {
        if (!evidence->rows[i].click) {
            continue;
        }
        const double seconds = evidence->heard_from_seconds +
                               (double)(evidence->rows[i].click - take->heard) / take->rate_hz;
        if (rows[i].level_dbfs > rows[top_row(evidence)].level_dbfs - quiet_below_db) {
            return FW_REFUSE(findings, FW_REFUSAL_PASSING_SOUND,
                             "a dropout or a sudden noise at %.2f s, such as a voice or a door",
                             seconds);
        }
        fw_log_warning("a dropout or a sudden noise at %.2f s spoilt the level of %g dBFS", seconds,
                       rows[i].level_dbfs);
    }
    return true;
}

bool fw_check_noise(const FwEvidence *evidence, FwFindings *findings)
{
    const double snr_db =
        fw_measurement_snr_db(evidence->measurement, evidence->measurement->main_level);
    const double least_db = evidence->options->least_snr_db;
    if (!(snr_db < least_db)) {
        return true;
    }
    findings->shortfall_db = least_db - snr_db;
    FwRefusal cause = FW_REFUSAL_NOISY;
    const char *reason = "";
    if (fw_findings_have(findings, FW_WARNING_MOVEMENT)) {
        cause = FW_REFUSAL_MOVEMENT;
        reason = "as when the microphone moves, ";
    } else if (fw_findings_have(findings, FW_WARNING_PASSING_SOUND)) {
        cause = FW_REFUSAL_PASSING_SOUND;
        reason = "with a passing sound, such as a voice, ";
    }
    return FW_REFUSE(findings, cause, "%sthe signal-to-noise ratio is %.1f dB, and %g dB is needed",
                     reason, snr_db, least_db);
}
