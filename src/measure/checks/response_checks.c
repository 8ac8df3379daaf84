#include "measure/checks/response_checks.h"

#include "base/log.h"
#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/checks/comparison.h"
#include "measure/spectrum/deconvolution.h"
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

/** A ladder or a trailer is there to drive the loudspeaker hard. */
static bool seeks_distortion(const FwStimulus *stimulus)
{
    return stimulus->row_count > 1 || stimulus->trailer.frames > 0;
}

static FwBandPairs compare_marks(const FwTake *take, size_t first, size_t second, double octaves)
{
    const FwPart *marks = take->stimulus->marks;
    return fw_compare_bands(take, take->heard + marks[first].first,
                            take->heard + marks[second].first,
                            fw_mark_window_frames(take->stimulus), octaves);
}

/** The closing mark as the nearest level's response predicts it, against how it was heard. */
static FwBandPairs compare_with_prediction(const FwEvidence *evidence, double octaves)
{
    const FwTake *take = evidence->take;
    const FwStimulus *stimulus = take->stimulus;
    const FwPart *mark = &stimulus->marks[1];
    size_t row = top_row(evidence);
    while (row > 0 && stimulus->rows[row - 1].level_dbfs >= mark->level_dbfs) {
        row--;
    }
    if (!take->shape.predicts_marks) {
        return (FwBandPairs){0};
    }
    FW_SCRATCH(scratch);
    const size_t frames = fw_mark_window_frames(stimulus);
    const float *expected =
        fw_predict(&scratch, stimulus->audio.samples + mark->first, mark->frames,
                   evidence->rows[row].response, take->shape.response_frames, frames);
    return fw_compare_bands(take, expected, take->heard + mark->first, frames, octaves);
}

static bool closing_mark_is_heard(const FwTake *take)
{
    const FwBandPairs pairs = compare_marks(take, 1, 0, 1);
    for (size_t i = 0; i < pairs.count; i++) {
        const FwBandPair *band = &pairs.bands[i];
        if (band->first > band->noise * (2 + 30 / sqrt(band->freedom))) {
            return true;
        }
    }
    return false;
}

bool fw_check_presence(const FwEvidence *evidence, FwFailure *failure)
{
    const double eventful_db = 20;
    const FwStimulus *stimulus = evidence->take->stimulus;
    if (!fw_has_marks(stimulus) || closing_mark_is_heard(evidence->take)) {
        return true;
    }
    if (evidence->range_db > eventful_db) {
        return FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED,
                         "the start or the end of the stimulus is missing, or it is of another "
                         "stimulus");
    }
    return !fw_is_found_by_marks(stimulus) ||
           FW_REFUSE(failure, FW_REFUSAL_SILENT,
                     "the stimulus cannot be heard in it, only noise at %.0f dBFS",
                     evidence->measurement->line_up.level_dbfs);
}

static bool marks_differ(const FwEvidence *evidence)
{
    const FwBandPairs marks = compare_marks(evidence->take, 0, 1, 1);
    const FwBandPairs predicted = compare_with_prediction(evidence, 1);
    return fw_bands_disagree(&marks, FW_SAME_SOUND_CORRELATION) ||
           fw_bands_disagree(&predicted, FW_SAME_SOUND_CORRELATION);
}

bool fw_check_timing(const FwEvidence *evidence, FwFailure *failure)
{
    const bool has_marks = fw_has_marks(evidence->take->stimulus);
    bool slipped = has_marks && marks_differ(evidence);
    for (size_t i = 0; i <= top_row(evidence); i++) {
        slipped |= evidence->rows[i].slipped;
    }
    return !slipped ||
           FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED,
                     "its parts do not line up, as after a dropout, a loud noise, a moved "
                     "microphone or %s",
                     has_marks ? "playing at the wrong sample rate"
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

static double between_marks_db(const FwStimulus *stimulus)
{
    return stimulus->marks[1].level_dbfs - stimulus->marks[0].level_dbfs;
}

/** The greatest difference in gain among the quiet mark, the loud mark and the row. */
static double gain_change_db(const FwEvidence *evidence)
{
    const FwBandPairs marks = compare_marks(evidence->take, 0, 1, 1);
    const FwBandPairs predicted = compare_with_prediction(evidence, 1);
    const double mark_loss_db =
        -fw_bands_excess_db(&marks, between_marks_db(evidence->take->stimulus));
    const double row_loss_db = fw_bands_excess_db(&predicted, 0);
    return fmax(fmax(fabs(mark_loss_db), fabs(row_loss_db)), fabs(mark_loss_db + row_loss_db));
}

bool fw_check_gain(const FwEvidence *evidence, FwFailure *failure)
{
    const double telling_change_db = 0.5;
    const double least_headroom_db = 0.5;
    const FwStimulus *stimulus = evidence->take->stimulus;
    if (!fw_has_marks(stimulus)) {
        return true;
    }
    const double change_db = gain_change_db(evidence);
    const double usual_limit_db = evidence->options->most_compression_db;
    const bool is_driven = seeks_distortion(stimulus);

    /* A converter's filters, or resampling, leave no flat samples of what was clipped. */
    if (!is_driven && change_db > telling_change_db &&
        evidence->measurement->line_up.headroom_db < least_headroom_db) {
        return FW_REFUSE(failure, FW_REFUSAL_CLIPPED,
                         "it reaches full scale, and its loud parts have lost %.1f dB", change_db);
    }
    if (change_db > usual_limit_db + (is_driven ? heat_allowance_db : 0)) {
        return FW_REFUSE(failure, FW_REFUSAL_COMPRESSED,
                         "the gain changed by %.1f dB between its quiet and its loud parts",
                         change_db);
    }
    const double loss_db = ladder_loss_db(evidence);
    if (loss_db > usual_limit_db + ladder_allowance_db) {
        return FW_REFUSE(failure, FW_REFUSAL_COMPRESSED,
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
        fw_has_marks(stimulus) && !seeks_distortion(stimulus) ? gain_change_db(evidence) : 0;
    if (change_db > limit_db / 2 && change_db <= limit_db) {
        fw_log_warning("the gain changed by %.1f dB during the take; a lower level may be truer",
                       change_db);
    }
}

/*
 * A sweep that is lost or drowned for a while has a hole or a hump in the bands that it passed
 * meanwhile. The marks went through the same bands at other times.
 */
bool fw_check_bands(const FwEvidence *evidence, FwFailure *failure)
{
    const double octaves = 0.5;
    const double most_misfit_db = 3;
    const double gust = 10; /* How far a room's noise may rise above that of the lead-in. */
    const FwStimulus *stimulus = evidence->take->stimulus;
    if (stimulus->spec.kind != FW_STIMULUS_SWEEP || seeks_distortion(stimulus)) {
        return true;
    }
    /* Noise may have added to either mark, so the one nearer to the prediction counts. */
    const FwBandPairs marks = compare_marks(evidence->take, 0, 1, octaves);
    FwBandPairs pairs = compare_with_prediction(evidence, octaves);
    for (size_t i = 0; i < pairs.count; i++) {
        FwBandPair *band = &pairs.bands[i];
        const double predicted = band->first;
        const double opening = marks.bands[i].first * fw_db_to_power(between_marks_db(stimulus));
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
            return FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED,
                             "its parts differ by %.0f dB near %.0f Hz, as after a dropout or a "
                             "passing noise",
                             misfit_db, band->hz);
        }
    }
    return true;
}

/* A creak that spoils a quiet level of a long ladder costs only that level. */
bool fw_check_clicks(const FwEvidence *evidence, FwFailure *failure)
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
            return FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED,
                             "a dropout or a sudden noise at %.2f s", seconds);
        }
        fw_log_warning("a dropout or a sudden noise at %.2f s spoilt the level of %g dBFS", seconds,
                       rows[i].level_dbfs);
    }
    return true;
}

bool fw_check_noise(const FwEvidence *evidence, FwFailure *failure)
{
    const double snr_db =
        fw_measurement_snr_db(evidence->measurement, evidence->measurement->main_level);
    if (snr_db < evidence->options->least_snr_db) {
        return FW_REFUSE(failure, FW_REFUSAL_NOISY,
                         "the signal-to-noise ratio is %.1f dB, and %g dB is needed", snr_db,
                         evidence->options->least_snr_db);
    }
    return true;
}
