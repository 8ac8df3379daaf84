/* The stored takes: measurements/channel-C/position-P.wav. Channels and positions count from 1. */
#pragma once

#include "ctl/state/folder.h"
#include "measure/measurement.h"
#include "osc/message.h"

#include <stdint.h>

FwFilePath fw_take_path(const char *state, int channel, int position);
bool fw_take_exists(const char *state, int channel, int position);
bool fw_take_save(const char *state, int channel, int position, const FwMeasurement *take,
                  FwError *error);

/** The lowest position above `after` that the channel has, or 0. */
int fw_take_next(const char *state, int channel, int after);

/** The most that any channel has. */
int fw_takes_count(const char *state, int channels);

/** Starts afresh. A channel's takes replace those that were set aside before. */
bool fw_takes_set_aside(const char *state, int first_channel, int last_channel, FwError *error);

/** Exchanges the takes with those that were set aside. */
bool fw_takes_restore(const char *state, int first_channel, int last_channel, FwError *error);

enum {
    FW_TAKE_FIGURES = 6
};

/** The /measure/position message for a take. */
FwMessage fw_take_describe(const FwMeasurement *take, int channel, int position,
                           FwArgument figures[FW_TAKE_FIGURES]);

/** A verification belongs to the profile that it measured, which is known by its text's hash. */
FwFilePath fw_verification_path(const char *state, uint64_t profile_hash, int channel);
uint64_t fw_profile_text_hash(const char *text, size_t size);

/** The take that was made with it, at the same place, past the correction. */
FwFilePath fw_uncorrected_path(const char *state, uint64_t profile_hash, int channel);

/** The takes of its sums, by their inputs: "1+2". */
FwFilePath fw_verified_sums_folder(const char *state);
FwFilePath fw_verified_sum_path(const char *state, uint64_t profile_hash, const char *inputs);
