#include "measure/checks/evidence.h"

#include "base/numbers.h"
#include "measure/spectrum/deconvolution.h"
#include "measure/sync/timing.h"

void fw_evidence_add_marks(FwScratch *scratch, FwEvidence *evidence)
{
    const FwTake *take = evidence->take;
    const FwStimulus *stimulus = take->stimulus;
    if (!fw_has_marks(stimulus)) {
        return;
    }
    const size_t frames = fw_mark_window_frames(stimulus);
    const size_t size = evidence->mark_size = fw_next_power_of_two(frames + 1);
    for (FwMark mark = FW_MARK_OPENING; mark <= FW_MARK_CLOSING; mark++) {
        evidence->marks[mark] = fw_stretch_spectrum(
            scratch, take->heard + stimulus->marks[mark].first, frames, size, take->rate_hz);
    }
    /* An impulse's response is too noisy to refuse a take by, but may still show a change. */
    if (!take->shape.predicts_marks && stimulus->spec.kind != FW_STIMULUS_IMPULSE) {
        return;
    }
    const FwPart *closing = &stimulus->marks[1];
    size_t row = stimulus->row_count - 1;
    while (row > 0 && stimulus->rows[row - 1].level_dbfs >= closing->level_dbfs) {
        row--;
    }
    const float *expected =
        fw_convolve(scratch, stimulus->audio.samples + closing->first, closing->frames,
                    evidence->rows[row].response, take->shape.response_frames, frames);
    evidence->marks[FW_MARK_PREDICTED] =
        fw_stretch_spectrum(scratch, expected, frames, size, take->rate_hz);
}

FwBandPairs fw_compare_marks(const FwEvidence *evidence, FwMark first, FwMark second,
                             double octaves)
{
    if (!evidence->marks[first] || !evidence->marks[second]) {
        return (FwBandPairs){0};
    }
    return fw_compare_spectra(&evidence->take->noise, evidence->marks[first],
                              evidence->marks[second], evidence->mark_size,
                              fw_mark_window_frames(evidence->take->stimulus), octaves);
}

double fw_top_of_hum_hz(const FwEvidence *evidence)
{
    const double strong_harmonics = 8;
    const FwMeasurement *measurement = evidence->measurement;
    const bool covers_hum = !evidence->take->shape.is_swept && !measurement->magnitude_only;
    return covers_hum && !isnan(measurement->line_up.hum_hz)
               ? strong_harmonics * measurement->line_up.hum_hz
               : 0;
}
