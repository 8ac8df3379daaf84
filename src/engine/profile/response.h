/*
 * What an output's own stages do to small signals, and figures for a profile as a whole. `roles`
 * picks the stages: FW_ALL_STAGES, FW_CORRECTION_STAGES and so on. What comes before an output's
 * sum is left out unless a function says otherwise: see transfer.h.
 */
#pragma once

#include "base/memory.h"
#include "engine/profile/profile.h"

/** Exact, at any frequencies up to half the rate. The cost is `count` times the taps. */
void fw_profile_response(const FwProfile *profile, size_t output, FwRoles roles, const double *hz,
                         size_t count, double complex *response);

/** Offline. The same, quickly, at the `size / 2 + 1` bins of a transform of `size` points. */
double complex *fw_profile_spectrum(FwScratch *scratch, const FwProfile *profile, size_t output,
                                    FwRoles roles, size_t size);

/** Offline. The first `frames` of the impulse response. */
float *fw_profile_impulse(FwScratch *scratch, const FwProfile *profile, size_t output,
                          FwRoles roles, size_t frames);

/** Offline. The whole impulse response, up to where the rest is 100 dB down. */
FwFir fw_profile_as_fir(FwScratch *scratch, const FwProfile *profile, size_t output, FwRoles roles);

/** Offline. The same for one stage on its own. */
FwFir fw_stage_as_fir(FwScratch *scratch, FwStage stage, double rate_hz);

/** How long the impulse response takes to die away; 0 if it is a single frame. */
size_t fw_profile_memory_frames(const FwProfile *profile, size_t output, FwRoles roles);

/** Delays, plus the place of each FIR filter's greatest tap. */
size_t fw_profile_latency_frames(const FwProfile *profile, size_t output, FwRoles roles);

/** With what comes before the sum, on the output's strongest route. */
size_t fw_profile_output_latency_frames(const FwProfile *profile, size_t output);

/**
 * That of the slowest output. Those that a matrix gives only bass count only if all do, since the
 * greatest tap of a bass filter says little of when it starts.
 */
size_t fw_profile_greatest_latency_frames(const FwProfile *profile);

/** Offline. The greatest gain at any frequency. */
double fw_profile_peak_gain_db(const FwProfile *profile, size_t output, FwRoles roles);

/** Offline. From the inputs on, when all play one frequency in the phases that add up the most. */
double fw_profile_output_gain_db(const FwProfile *profile, size_t output);

/** Offline. That of the loudest output. */
double fw_profile_greatest_gain_db(const FwProfile *profile);

/**
 * The plain gain that is as loud as the correction and tone stages, on pink noise from 40 Hz to
 * 16 kHz heard through the crossover. It is negative if they invert.
 */
double fw_profile_matching_gain(const FwProfile *profile, size_t output);

/** Appends that gain, and a delay as long as those stages' latency. The main path counts too. */
bool fw_output_append_match(FwOutput *stand_in, const FwProfile *profile, size_t output,
                            FwError *error);

/** The mean matching gain of the outputs, by power, from the inputs on. For A/B comparison. */
double fw_profile_level_db(const FwProfile *profile);
