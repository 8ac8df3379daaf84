/*
 * A verification under way. Wherever the microphone is, each output is measured past the profile,
 * and then through it: alone, and in every sum that it plays in. So before, predicted and after are
 * all of the same place and the same moment.
 */
#pragma once

#include "ctl/job/child/timed_takes.h"
#include "ctl/job/child/verdict.h"

typedef struct FwVerification {
    FwChild *child;
    const FwProfile *laid;
    const FwProfile *rival; /**< Laid out too, or NULL. */
    FwSystem system;        /**< As `laid` has it. */
    FwTimedTakes takes;

    FwSet chosen; /**< The outputs that results are told for. */
    FwSet alone;  /**< Those that play through the profile by themselves. */
    FwSet played; /**< Those that are chosen, or in a sum. */
    FwSignal sums[FW_MAX_SIGNALS];
    size_t sum_count;

    FwMeasurement *direct[FW_MAX_CHANNELS];
    FwMeasurement *through[FW_MAX_CHANNELS];
    FwMeasurement *summed[FW_MAX_SIGNALS];
    FwVerified outputs[FW_MAX_CHANNELS]; /**< For those of `judged`. */
    FwSet judged;
    FwSet covered; /**< The outputs that a sum speaks for. */
    FwVerdict *verdict;
} FwVerification;

/** Makes an output's takes, and tells its results: verify_output.c */
bool fw_verify_output(FwVerification *verification, size_t output, FwError *error);

/** Fills in `sums` and `played`, from `chosen`: verify_sums.c */
void fw_verify_choose_sums(FwVerification *verification);

/** Plays each sum, tells its results and adds them to the verdict. It needs the direct takes. */
bool fw_verify_sums(FwVerification *verification, FwError *error);
