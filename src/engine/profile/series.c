#include "engine/profile/series.h"

#include "base/fft.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>

bool fw_series_append(FwStageSeries *series, FwStage stage, FwError *error)
{
    if (series->stage_count == FW_MAX_STAGES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d stages in a row", FW_MAX_STAGES);
    }
    FwStage *stages = realloc(series->stages, (series->stage_count + 1) * sizeof *stages);
    if (!stages) {
        return FW_FAIL_MEMORY(error);
    }
    series->stages = stages;
    const FwStageType *type = fw_stage_type(&stage);
    if (type->own && !type->own(&stage)) {
        return FW_FAIL_MEMORY(error);
    }
    stages[series->stage_count++] = stage;
    return true;
}

bool fw_series_append_from(FwStageSeries *series, const FwStageSeries *from, FwRoles roles,
                           FwError *error)
{
    for (size_t i = 0; i < from->stage_count; i++) {
        if (fw_stage_is_in(&from->stages[i], roles) &&
            !fw_series_append(series, from->stages[i], error)) {
            return false;
        }
    }
    return true;
}

bool fw_series_append_trim(FwStageSeries *series, double gain, double delay_seconds, FwError *error)
{
    return (gain == 1 || fw_series_append(series, fw_stage_gain(gain), error)) &&
           (delay_seconds == 0 || fw_series_append(series, fw_stage_delay(delay_seconds), error));
}

void fw_series_remove(FwStageSeries *series, FwRoles roles)
{
    size_t kept = 0;
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        if (!fw_stage_is_in(stage, roles)) {
            series->stages[kept++] = *stage;
        } else if (fw_stage_type(stage)->release) {
            fw_stage_type(stage)->release(stage);
        }
    }
    series->stage_count = kept;
}

void fw_series_clear(FwStageSeries *series)
{
    fw_series_remove(series, FW_ALL_STAGES);
    free(series->stages);
    series->stages = NULL;
}

bool fw_series_filters(const FwStageSeries *series, FwRoles roles)
{
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStageForm form = fw_stage_type(&series->stages[i])->form;
        if (fw_stage_is_in(&series->stages[i], roles) && form != FW_FORM_GAIN &&
            form != FW_FORM_DELAY) {
            return true;
        }
    }
    return false;
}

size_t fw_series_memory_frames(const FwStageSeries *series, FwRoles roles, double rate_hz)
{
    size_t frames = 0;
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        if (fw_stage_is_in(stage, roles) && fw_stage_type(stage)->memory_frames) {
            frames += fw_stage_type(stage)->memory_frames(stage, rate_hz);
        }
    }
    return frames;
}

size_t fw_series_latency_frames(const FwStageSeries *series, FwRoles roles, double rate_hz)
{
    size_t frames = 0;
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        if (fw_stage_is_in(stage, roles) && fw_stage_type(stage)->latency_frames) {
            frames += fw_stage_type(stage)->latency_frames(stage, rate_hz);
        }
    }
    return frames;
}

void fw_series_respond(const FwStageSeries *series, FwRoles roles, double rate_hz, const double *hz,
                       size_t count, double complex *response)
{
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        if (fw_stage_is_in(stage, roles)) {
            fw_stage_type(stage)->respond(stage, rate_hz, hz, count, response);
        }
    }
}

/** Wrapping the taps around samples the spectrum exactly, however long they are. */
static void multiply_by_fir(double complex *spectrum, FwFir fir, size_t size)
{
    FW_SCRATCH(scratch);
    double *wrapped = FW_TAKE(&scratch, double, size);
    for (size_t n = 0; n < fir.count; n++) {
        wrapped[n % size] += fir.taps[n];
    }
    const double complex *response = fw_fft(&scratch, wrapped, size, size);
    for (size_t k = 0; k < fw_fft_bins(size); k++) {
        spectrum[k] *= response[k];
    }
}

void fw_series_respond_at_bins(const FwStageSeries *series, FwRoles roles, double rate_hz,
                               size_t size, double complex *spectrum)
{
    if (series->stage_count == 0) {
        return;
    }
    FW_SCRATCH(scratch);
    const size_t bins = fw_fft_bins(size);
    double *hz = FW_TAKE(&scratch, double, bins);
    for (size_t k = 0; k < bins; k++) {
        hz[k] = (double)k * rate_hz / (double)size;
    }
    for (size_t i = 0; i < series->stage_count; i++) {
        const FwStage *stage = &series->stages[i];
        if (!fw_stage_is_in(stage, roles)) {
            continue;
        }
        if (stage->kind == FW_STAGE_FIR) {
            multiply_by_fir(spectrum, stage->fir, size);
        } else {
            fw_stage_type(stage)->respond(stage, rate_hz, hz, bins, spectrum);
        }
    }
}
