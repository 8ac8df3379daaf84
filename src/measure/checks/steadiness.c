/*
 * Each figure here is a share: the power of what is not the loudspeaker's steady sound, over that
 * of the response, in one band of the noise ratio.
 */
#include "measure/checks/steadiness.h"

#include "base/numbers.h"
#include "base/statistics.h"
#include "measure/noise/late_sound.h"

/** A sound this far down can move a narrow band by 1 dB, if it is brief and in phase. */
static const double harmful_share = 0.01;

static const FwRange middle_hz = {150, 1300};
static const FwRange treble_hz = {4000, 16500};

static bool is_within(double hz, FwRange range_hz)
{
    return hz >= range_hz.low && hz <= range_hz.high;
}

/** The usual gain from the first signal to the second, which a passing sound does not move. */
static double usual_gain(const FwBandPairs *pairs, FwRange band_hz)
{
    double gains[FW_COUNT(pairs->bands)];
    size_t count = 0;
    for (const FwBandPair *band = pairs->bands; band < pairs->bands + pairs->count; band++) {
        if (is_within(band->hz, band_hz) && band->first > 0) {
            gains[count++] = sqrt(fmax(band->second - band->noise, 0) / band->first);
        }
    }
    return fw_median(gains, count);
}

/** The share of a mark that the prediction misses, less `chances` standard errors of the noise. */
static double misfit(const FwBandPair *band, FwRange gains, double noise_share, double chances)
{
    const double gain = fw_clamp(creal(band->cross) / band->first, gains.low, gains.high);
    const double expected = fw_square(gain) * band->first;
    const double residue = band->second - 2 * gain * creal(band->cross) + expected;
    const double allowance = 1 + chances * (0.1 + 3 / sqrt(band->freedom));
    return residue / expected - fmax(allowance, 0) * (band->noise / expected + noise_share);
}

/*
 * The marks pass through each band at other times than the row does, so what they both contradict
 * is a flaw in the response. The quiet one clears the loud one of distortion and of the row's
 * decay.
 */
static void add_misfit(const FwEvidence *evidence, const FwCurve *snr, FwRange band_hz,
                       FwCurve *share)
{
    const double octaves = 1.0 / 3;
    const double most_compression = 2;
    const double too_noisy = 0.1;
    const double lowest_hz = 50; /* Below it a mark holds too few cycles to tell. */
    const FwBandPairs loud =
        fw_compare_marks(evidence, FW_MARK_PREDICTED, FW_MARK_CLOSING, octaves);
    const FwBandPairs quiet =
        fw_compare_marks(evidence, FW_MARK_PREDICTED, FW_MARK_OPENING, octaves);
    const double gain = usual_gain(&loud, band_hz);
    /* A sweep dwells in a band for longer than a mark does, so a loudspeaker may compress it more.
     */
    const FwRange gains = evidence->take->shape.is_swept
                              ? (FwRange){fmin(gain, 1), most_compression}
                              : (FwRange){gain, gain};
    const double between = fw_db_to_gain(fw_between_marks_db(evidence->take->stimulus));
    const FwRange quiet_gains = {gains.low / between, gains.high / between};
    for (size_t b = 0; b < loud.count && gain > 0; b++) {
        const double hz = loud.bands[b].hz;
        const double noise_share = fw_db_to_power(-fw_curve_at(snr, hz));
        if (hz < lowest_hz || !is_within(hz, band_hz) || noise_share > too_noisy) {
            continue;
        }
        const double found = fmin(misfit(&loud.bands[b], gains, noise_share, 4),
                                  misfit(&quiet.bands[b], quiet_gains, noise_share, -1));
        for (size_t i = 0; i < share->count; i++) {
            if (fabs(log2(share->hz[i] / hz)) < 0.6 * octaves) {
                share->value[i] = fmax(share->value[i], found);
            }
        }
    }
}

/** How much more treble the marks have than the response, in which averaging has cancelled it. */
static double treble_loss_db(const FwEvidence *evidence, FwRange band_hz)
{
    const FwBandPairs loud = fw_compare_marks(evidence, FW_MARK_PREDICTED, FW_MARK_CLOSING, 0.5);
    const double gain = usual_gain(&loud, (FwRange){band_hz.low, treble_hz.low / 2});
    double loss_db = 0;
    for (const FwBandPair *band = loud.bands; band < loud.bands + loud.count; band++) {
        if (is_within(band->hz, band_hz) && is_within(band->hz, treble_hz) && gain > 0) {
            const double heard = band->second - 1.2 * band->noise;
            loss_db = fmax(loss_db,
                           fw_power_to_db(heard) - fw_power_to_db(fw_square(gain) * band->first));
        }
    }
    return loss_db;
}

/** Adds the noise that the row's own reading found above `lowest_hz`, beyond the steady noise. */
static void add_excess_noise(const FwTakeRow *row, double lowest_hz, FwCurve *share)
{
    for (size_t i = 0; i < row->steady_snr.count && i < share->count; i++) {
        /* A short sample of rumble may be far below its mean. */
        const double chance = share->hz[i] < 200 ? 20 : 5;
        const double snr = fw_db_to_power(row->level->snr.value[i]);
        if (share->hz[i] > lowest_hz &&
            1 + fw_db_to_power(row->steady_snr.value[i]) > chance * (1 + snr)) {
            share->value[i] = fmax(share->value[i], 1 / snr);
        }
    }
}

static double mean_share(const FwCurve *share, FwRange range_hz)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < share->count; i++) {
        sum += is_within(share->hz[i], range_hz) ? share->value[i] : 0;
        count += is_within(share->hz[i], range_hz);
    }
    return sum / fmax(count, 1);
}

static void report_passing_sound(const FwCurve *share, FwCurve *snr, FwFindings *findings)
{
    const double strain_share = 0.03;
    FwRange spoilt_hz = {INFINITY, 0};
    double worst = 0;
    for (size_t i = 0; i < share->count; i++) {
        if (share->value[i] > harmful_share) {
            spoilt_hz = (FwRange){fmin(spoilt_hz.low, share->hz[i]), share->hz[i]};
            worst = fmax(worst, share->value[i]);
            snr->value[i] = fmin(snr->value[i], fmax(-fw_power_to_db(share->value[i]), -20));
        }
    }
    if (worst > 0) {
        fw_findings_warn(findings, FW_WARNING_PASSING_SOUND,
                         "a passing sound, such as a voice or traffic%s, spoils %.0f to %.0f Hz, "
                         "where it reaches %+.0f dB against the loudspeaker",
                         worst < strain_share ? ", or the loudspeaker's own strain" : "",
                         spoilt_hz.low / exp2(1.0 / 6), spoilt_hz.high * exp2(1.0 / 6),
                         fw_power_to_db(worst));
    }
}

void fw_judge_steadiness(const FwEvidence *evidence, FwRange band_hz, bool has_leak,
                         FwFindings *findings)
{
    const double harmful_loss_db = 0.5;
    const double harmful_treble_share = 0.2;
    const FwTake *take = evidence->take;
    const FwTakeRow *row = &evidence->rows[evidence->measurement->main_level];
    FwCurve *snr = &row->level->snr;
    FwCurve share = fw_curve_copy(snr);
    for (size_t i = 0; i < share.count; i++) {
        share.value[i] = 0;
    }
    double loss_db = 0;
    if (take->stimulus->row_count == 1) {
        add_misfit(evidence, snr, band_hz, &share);
        loss_db = treble_loss_db(evidence, band_hz);
    }
    if (take->shape.is_swept && !has_leak) {
        fw_add_late_sound(take, row, &share);
    }
    add_excess_noise(row, fw_top_of_hum_hz(evidence), &share);
    for (size_t i = 0; i < share.count; i++) {
        share.value[i] = is_within(share.hz[i], band_hz) ? share.value[i] : 0;
    }

    /* A change of path matters as the square of the frequency, and a voice has little treble. */
    const double treble = mean_share(&share, treble_hz);
    if (evidence->measurement->magnitude_only ||
        treble <= fmax(2 * mean_share(&share, middle_hz), harmful_share)) {
        report_passing_sound(&share, snr, findings);
    } else if (loss_db > harmful_loss_db) {
        fw_findings_warn(findings, FW_WARNING_MOVEMENT,
                         "the treble reads up to %.1f dB too low, as when the microphone moves",
                         loss_db);
    } else if (treble > (take->shape.is_swept ? harmful_treble_share : 2 * harmful_share)) {
        fw_findings_warn(findings, FW_WARNING_MOVEMENT,
                         "the treble is not steady, as when the microphone moves");
    }
    fw_curve_free(&share);
}
