#include "measure/checks/accuracy.h"

#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/checks/snr.h"

static const FwRange audible_hz = {20, 16500};
static const double sixth_octave = 1.0 / 6;
static const double most_error_db = 1;
static const double standard_errors = 3;

static FwSpectrum main_spectrum(FwScratch *scratch, const FwMeasurement *measurement)
{
    const FwAudio *response = &measurement->response;
    const size_t size =
        fw_next_power_of_two(fw_max_size(response->frames, (size_t)response->rate_hz));
    return fw_spectrum_of(scratch, fw_measurement_impulse(measurement), response->frames, size,
                          response->rate_hz);
}

/** The point with the highest level, noise left out. */
static size_t strongest_point(const FwCurve *level, const FwCurve *snr)
{
    const double clear_db = 10;
    size_t strongest = 0;
    double best = -INFINITY;
    for (size_t i = 0; i < level->count; i++) {
        const double score =
            level->value[i] + 3 * fmin(fw_curve_at(snr, level->hz[i]) - clear_db, 0);
        if (score > best) {
            best = score;
            strongest = i;
        }
    }
    return strongest;
}

/** The unbroken run of points about `start` that reach `least_db`, as its first and its last. */
static void run_about(const FwCurve *level, size_t start, double least_db, size_t ends[2])
{
    ends[0] = ends[1] = start;
    while (ends[0] > 0 && level->value[ends[0] - 1] >= least_db) {
        ends[0]--;
    }
    while (ends[1] + 1 < level->count && level->value[ends[1] + 1] >= least_db) {
        ends[1]++;
    }
}

FwRange fw_loudspeaker_band(const FwEvidence *evidence)
{
    const double body_db = 18;
    const FwRange edge_db = {9, 14}; /* Under the body's median. Every room absorbs treble. */
    const FwMeasurement *measurement = evidence->measurement;
    const FwRange range_hz = {fmax(measurement->low_hz * exp2(2 * sixth_octave), audible_hz.low),
                              fmin(measurement->high_hz / exp2(sixth_octave), audible_hz.high)};
    if (range_hz.low >= range_hz.high) {
        return (FwRange){0};
    }
    FW_SCRATCH(scratch);
    const FwSpectrum spectrum = main_spectrum(&scratch, measurement);
    FwCurve level = fw_curve_new_octaves(range_hz.low, range_hz.high, 6);
    fw_smooth_onto(&spectrum, 0.5, &level);
    const size_t top = strongest_point(&level, &measurement->levels[measurement->main_level].snr);
    size_t ends[2];
    run_about(&level, top, level.value[top] - body_db, ends);
    const double median_db = fw_median(level.value + ends[0], ends[1] - ends[0] + 1);
    run_about(&level, top, fmin(median_db, level.value[top]) - body_db, ends);
    while (ends[0] < top && level.value[ends[0]] < median_db - edge_db.low) {
        ends[0]++;
    }
    while (ends[1] > top && level.value[ends[1]] < median_db - edge_db.high) {
        ends[1]--;
    }
    const FwRange band_hz = {level.hz[ends[0]], level.hz[ends[1]]};
    fw_curve_free(&level);
    return band_hz;
}

/*
 * Noise with a share e of a band's power adds that, and beats with the response by sqrt(2 e / n),
 * where the band holds n independent values. This is the greatest e that stays within the limit.
 */
static double bearable_share(double freedom)
{
    const double beat = standard_errors * sqrt(2 / freedom);
    const double limit = 1 - fw_db_to_power(-most_error_db);
    return fw_square((sqrt(fw_square(beat) + 4 * limit) - beat) / 2);
}

/** Hum that fits a period evenly is the same in every repeat. It still fills the response's tail.
 */
static void count_hum_left(const FwEvidence *evidence)
{
    const FwMeasurement *measurement = evidence->measurement;
    const FwTakeRow *row = &evidence->rows[measurement->main_level];
    const double top_hz = fw_top_of_hum_hz(evidence);
    if (top_hz == 0) {
        return;
    }
    FwCurve tail = fw_snr_from_tail(row->response, measurement->response.frames,
                                    measurement->response.rate_hz);
    FwCurve *snr = &row->level->snr;
    for (size_t i = 0; tail.count && i < snr->count && snr->hz[i] < top_hz; i++) {
        snr->value[i] = fmin(snr->value[i], fw_curve_at(&tail, snr->hz[i]));
    }
    fw_curve_free(&tail);
}

/** How many independent values the noise has in a sixth of an octave. A tone has few. */
static double freedom_at(const FwEvidence *evidence, double hz)
{
    const double tone_freedom = 3;
    const double telling_db = 6;
    const FwMeasurement *measurement = evidence->measurement;
    const FwTakeRow *row = &evidence->rows[measurement->main_level];
    if (measurement->magnitude_only) {
        return 1;
    }
    const double seconds = (double)measurement->response.frames / measurement->response.rate_hz;
    const double width_hz = hz * (exp2(sixth_octave / 2) - exp2(-sixth_octave / 2));
    const bool is_hum =
        hz < fw_top_of_hum_hz(evidence) &&
        fw_curve_at(&row->steady_snr, hz) > fw_curve_at(&row->level->snr, hz) + telling_db;
    return fw_clamp(width_hz * seconds, 1, is_hum ? tone_freedom : INFINITY);
}

void fw_judge_accuracy(const FwEvidence *evidence, FwRange band_hz, FwFindings *findings)
{
    const FwMeasurement *measurement = evidence->measurement;
    /* What lies beside a step is mostly the room, which has not settled, and no noise. */
    const FwTakeRow *row = &evidence->rows[measurement->main_level];
    const FwCurve *snr = measurement->magnitude_only ? &row->steady_snr : &row->level->snr;
    if (snr->count == 0 || band_hz.high == 0) {
        return;
    }
    count_hum_left(evidence);
    FW_SCRATCH(scratch);
    const FwSpectrum spectrum = main_spectrum(&scratch, measurement);
    FwCurve points = fw_curve_new_octaves(band_hz.low, band_hz.high * 1.01, 12);
    FwRange spoilt_hz = {INFINITY, 0};
    double *excesses = FW_TAKE(&scratch, double, points.count);
    size_t count = 0;
    for (size_t i = 0; i < points.count; i++) {
        const double hz = points.hz[i];
        const double dip = fw_smooth_at(&spectrum, hz, 2 * sixth_octave) /
                           fw_smooth_at(&spectrum, hz, 0.75 * sixth_octave);
        const double excess =
            dip * fw_db_to_power(-fw_curve_at(snr, hz)) / bearable_share(freedom_at(evidence, hz));
        if (excess > 1) {
            spoilt_hz = (FwRange){fmin(spoilt_hz.low, hz), hz};
            excesses[count++] = excess;
        }
    }
    fw_curve_free(&points);
    if (count > 0) {
        findings->shortfall_db = fw_power_to_db(fw_median(excesses, count));
        fw_findings_warn(findings, FW_WARNING_NOISE,
                         "%s%s may put the level out by over %g dB between %.0f and %.0f Hz",
                         spoilt_hz.high < 300 ? "rumble" : "background noise",
                         spoilt_hz.low > fw_top_of_hum_hz(evidence) ? "" : " or hum", most_error_db,
                         spoilt_hz.low / exp2(sixth_octave / 2),
                         spoilt_hz.high * exp2(sixth_octave / 2));
    }
}
