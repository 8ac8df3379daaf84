/*
 * What a profile does to small signals from one input to one output: the input's stages, the mix
 * and the paths between the two, and the output's stages. Stages outside `roles` count as a wire.
 */
#pragma once

#include "engine/profile/response.h"

/** Exact, at any frequencies up to half the rate. The cost is `count` times the taps. */
void fw_profile_transfer(const FwProfile *profile, size_t input, size_t output, FwRoles roles,
                         const double *hz, size_t count, double complex *response);

/** Offline. The same, quickly, at the `size / 2 + 1` bins of a transform of `size` points. */
double complex *fw_profile_transfer_spectrum(FwScratch *scratch, const FwProfile *profile,
                                             size_t input, size_t output, FwRoles roles,
                                             size_t size);

/** Offline. The whole impulse response, up to where the rest is 100 dB down. */
FwFir fw_profile_transfer_as_fir(FwScratch *scratch, const FwProfile *profile, size_t input,
                                 size_t output, FwRoles roles);

/** That of the strongest route between the two; 0 if there is none. */
size_t fw_profile_transfer_latency_frames(const FwProfile *profile, size_t input, size_t output);

/**
 * Offline. A new profile with no matrix, for work that looks at one output at a time. Each output
 * takes its strongest input alone, and has all that lies between the two as its own stages. An
 * output that only mixes is as it was.
 */
FwProfile *fw_profile_flattened(const FwProfile *profile, FwError *error);

/**
 * The gain of the crossover filters that all sound from the input to the output must pass, whatever
 * the correction does. It is the greatest over the routes, so one that lacks a high-pass shows.
 * Routes that are all crossover count as their sum. Factors and gain stages are left out. It is 0
 * if the output does not take the input.
 */
void fw_profile_crossover_gain(const FwProfile *profile, size_t input, size_t output,
                               const double *hz, size_t count, double *gain);
