/* A second-order Volterra pre-distorter: what a Volterra stage is in a profile. */
#pragma once

#include "engine/profile/stage.h"

enum {
    FW_MAX_VOLTERRA_TERMS = 32,
    FW_VOLTERRA_LOW_PASSES = 3,
};

/**
 * The stage plays x(t - delay) - sum of weight[i][j] b_i(t) b_j(t), with the sum's DC removed.
 * b_i is x through a sixth-order Butterworth low-pass at `corner_hz`, and then through i
 * first-order all-passes at `pole_hz`. Such a Laguerre chain remembers low frequencies longest, as
 * a driver does. Nothing is counted in frames, so the kernel is the same at every rate.
 */
typedef struct FwVolterra {
    double corner_hz;
    double pole_hz;
    double delay_ms;
    double ceiling_db; /**< Above this peak level at the output, the correction stops growing. */
    size_t terms;
    float weights[FW_MAX_VOLTERRA_TERMS][FW_MAX_VOLTERRA_TERMS];
} FwVolterra;

static inline FwStage fw_stage_volterra(const FwVolterra *volterra)
{
    return (FwStage){.kind = FW_STAGE_VOLTERRA, .volterra = volterra};
}

/** Refuses a pre-distorter that the engine cannot run safely. */
bool fw_volterra_check(const FwVolterra *volterra, FwError *error);

/** Whether all its weights are 0: such a stage keeps a channel in time with the others. */
bool fw_volterra_is_plain_delay(const FwVolterra *volterra);

typedef struct FwVolterraFilters {
    FwBiquad low_pass[FW_VOLTERRA_LOW_PASSES];
    FwBiquad all_pass;
    FwBiquad dc;
} FwVolterraFilters;

FwVolterraFilters fw_volterra_filters(const FwVolterra *volterra, double rate_hz);

/** The responses of the `terms` filters b_i, relative to the delayed signal. */
void fw_volterra_basis(const FwVolterra *volterra, double hz, double complex *basis);

/** The response of the filter that removes DC from the sum. */
double complex fw_volterra_dc_filter(double hz);

/** The kernel Q: tones e^(j w1 t) and e^(j w2 t) have Q e^(j (w1 + w2) t) taken off, each way. */
double complex fw_volterra_kernel(const FwVolterra *volterra, double first_hz, double second_hz);
