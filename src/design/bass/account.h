/*
 * Tells what a joint design chose and what it reached, in the log and in the profile's notes:
 * "bass crossover" in Hz, "bass latency" in ms, "bass error", "bass spread" and "bass latency-cost"
 * in dB, and for each output "channel N bass", where it plays the bass.
 */
#pragma once

#include "design/bass/solve.h"
#include "design/bass/timing.h"

bool fw_bass_account(FwProfile *profile, const FwBassTiming *timing, const FwBassSolution *solution,
                     FwError *error);

/** `unhurried` is the result with the usual latency. */
bool fw_bass_account_latency(FwProfile *profile, const FwBassTiming *timing,
                             const FwBassFigures *hurried, const FwBassFigures *unhurried,
                             FwError *error);
