#include "measure/checks/standby.h"

#include "base/numbers.h"

/*
 * The share of its expected power that the opening mark has, by least squares over the bands, and
 * how high the truth may be. Together they tell a missing mark where no band alone is clear.
 */
static FwRange opening_share(const FwBandPairs *marks, double between_db)
{
    double moment = 0;
    double information = 0;
    for (const FwBandPair *band = marks->bands; band < marks->bands + marks->count; band++) {
        const double noise = fmax(band->noise, 1e-9 * band->second);
        const double expected = (band->second / noise - 1) / fw_db_to_power(between_db);
        if (expected > 0) {
            /* The noise is known from half as long a time, and a mark repeats within a tenth. */
            const double variance =
                (3 + 2 * expected) / band->freedom + fw_square(0.1 * expected) + fw_square(0.05);
            moment += expected * (band->first / noise - 1) / variance;
            information += fw_square(expected) / variance;
        }
    }
    return information > 0
               ? (FwRange){moment / information, moment / information + 4 / sqrt(information)}
               : (FwRange){1, 1};
}

/** A sound that joins the closing mark makes it louder too, but leaves the mark in it as it was. */
static bool opening_recurs(const FwBandPairs *marks, double between_db)
{
    const double most_excess_db = 3;
    return fw_clear_bands(marks).count > 0 &&
           fw_bands_excess_db(marks, between_db) < most_excess_db;
}

/** The most energy that the second signal has in any band. */
static double strongest_band(const FwBandPairs *pairs)
{
    double strongest = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        strongest = fmax(strongest, pairs->bands[i].second * pairs->bands[i].freedom);
    }
    return strongest;
}

/** The top of a bass band that the closing mark has, and both the opening and the row lack. */
static double missing_bass_hz(const FwEvidence *evidence, const FwBandPairs *marks)
{
    const double highest_hz = 125;
    const double clear_ratio = 40;
    const double between = fw_db_to_power(fw_between_marks_db(evidence->take->stimulus));
    const FwBandPairs predicted = fw_compare_marks(evidence, FW_MARK_PREDICTED, FW_MARK_CLOSING, 1);
    const double strongest = strongest_band(marks);
    double top_hz = 0;
    for (size_t i = 0; i < predicted.count && marks->bands[i].hz < highest_hz; i++) {
        const FwBandPair *band = &marks->bands[i];
        const bool is_clear = band->second > clear_ratio * band->noise &&
                              band->second * band->freedom > strongest / 30 &&
                              band->hz > 2 * evidence->measurement->low_hz;
        const double opening = (band->first - band->noise) * between;
        if (is_clear && opening < band->second / 3 &&
            predicted.bands[i].first < band->second * fw_db_to_power(-1.5)) {
            top_hz = band->hz * M_SQRT2;
        }
    }
    return top_hz;
}

/** Whether the closing mark bears a sweep's response out in every band that may matter. */
static bool is_sweep_whole(const FwEvidence *evidence)
{
    const double negligible_db = -15;
    const double most_misfit_db = 0.5;
    const double clear_ratio = 30;
    const FwTake *take = evidence->take;
    const FwBandPairs pairs =
        fw_compare_marks(evidence, FW_MARK_PREDICTED, FW_MARK_CLOSING, 1.0 / 3);
    const double least = strongest_band(&pairs) * fw_db_to_power(negligible_db);
    bool is_whole =
        take->shape.is_swept && take->shape.periods == 1 && !fw_seeks_distortion(take->stimulus);
    for (const FwBandPair *band = pairs.bands; band < pairs.bands + pairs.count; band++) {
        is_whole &= band->second * band->freedom < least ||
                    (band->second > clear_ratio * band->noise &&
                     fabs(fw_power_to_db(band->first / band->second)) < most_misfit_db);
    }
    return is_whole;
}

bool fw_check_standby(const FwEvidence *evidence, FwFindings *findings)
{
    const FwStimulus *stimulus = evidence->take->stimulus;
    const double between_db = fw_between_marks_db(stimulus);
    const FwBandPairs marks = fw_compare_marks(evidence, FW_MARK_OPENING, FW_MARK_CLOSING, 1);
    const FwRange share = opening_share(&marks, between_db);
    const bool is_missing =
        share.low < 0.25 && share.high < 0.8 && !opening_recurs(&marks, between_db);
    if (is_missing && is_sweep_whole(evidence)) {
        fw_findings_warn(findings, FW_WARNING_STANDBY,
                         "the loudspeaker woke just in time for the sweep, so the drift and what "
                         "lies below 25 Hz are unsure");
        return true;
    }
    return !is_missing || FW_REFUSE(findings, FW_REFUSAL_ASLEEP, FW_MISSING_START);
}

bool fw_check_subwoofer_standby(const FwEvidence *evidence, FwFindings *findings)
{
    const FwBandPairs marks = fw_compare_marks(evidence, FW_MARK_OPENING, FW_MARK_CLOSING, 1);
    const double bass_hz =
        fw_seeks_distortion(evidence->take->stimulus) ? 0 : missing_bass_hz(evidence, &marks);
    return bass_hz == 0 ||
           FW_REFUSE(findings, FW_REFUSAL_ASLEEP,
                     "only its end has the bass below %.0f Hz, as when a subwoofer wakes late or "
                     "a rumble or a voice passes",
                     bass_hz);
}
