#include "measure/checks/leak_check.h"

#include "measure/noise/leak.h"
#include "measure/spectrum/deconvolution.h"

#include <math.h>

/** Steps give no response in time, but the closing mark is a sweep. */
static FwLeak find_in_mark(const FwTake *take, double low_hz)
{
    const double lowest_mark_hz = 30;
    FW_SCRATCH(scratch);
    const FwPart *mark = &take->stimulus->marks[1];
    FwMeasuredLevel level = {0};
    FwTakeRow row = {
        .played = take->stimulus->audio.samples + mark->first,
        .response = FW_TAKE(&scratch, float, take->shape.response_frames),
        .level = &level,
    };
    fw_deconvolve(&scratch, take, &row, mark->frames, take->heard + mark->first, 1);
    FwLeak leak = fw_leak_find(take, &row, fmax(low_hz, lowest_mark_hz));
    fw_curve_free(&level.snr);
    fw_curve_free(&row.steady_snr);
    leak.kind = leak.kind == FW_LEAK_CERTAIN ? FW_LEAK_LIKELY : leak.kind;
    return leak;
}

bool fw_judge_leak(const FwEvidence *evidence, FwFindings *findings)
{
    const FwTake *take = evidence->take;
    const FwMeasurement *measurement = evidence->measurement;
    const FwLeak leak =
        measurement->magnitude_only
            ? find_in_mark(take, measurement->low_hz)
            : fw_leak_find(take, &evidence->rows[measurement->main_level], measurement->low_hz);
    switch (leak.kind) {
    case FW_LEAK_NONE:
        break;
    case FW_LEAK_LIKELY:
        fw_findings_warn(findings, FW_WARNING_LEAK,
                         "what seems an electrical leak of %.0f dB comes %.1f ms before the sound, "
                         "and is in the result",
                         leak.gain_db, 1000 * leak.early_seconds);
        break;
    case FW_LEAK_CERTAIN:
        for (size_t i = 0; i < take->stimulus->row_count; i++) {
            fw_leak_remove(take, &evidence->rows[i], &leak);
        }
        fw_findings_warn(findings, FW_WARNING_LEAK,
                         "an electrical leak of %.0f dB, %.1f ms before the sound, was left out",
                         leak.gain_db, 1000 * leak.early_seconds);
        break;
    case FW_LEAK_ALONE:
        fw_findings_warn(findings, FW_WARNING_LEAK,
                         "the response is that of a wire at %.0f dB: it may be only an electrical "
                         "leak, with no loudspeaker or microphone",
                         leak.gain_db);
        break;
    }
    return leak.kind != FW_LEAK_NONE;
}
