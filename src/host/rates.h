/* The sample rates that sources and cards have. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/** The commonest first. */
static const unsigned fw_standard_rates_hz[] = {44100,  48000, 96000, 88200,  192000,
                                                176400, 32000, 22050, 24000,  16000,
                                                11025,  8000,  64000, 352800, 384000};

enum {
    FW_STANDARD_RATE_COUNT = sizeof fw_standard_rates_hz / sizeof *fw_standard_rates_hz
};

/** Bit n stands for fw_standard_rates_hz[n]. */
typedef unsigned FwRateSet;

static inline bool fw_rate_set_has(FwRateSet set, unsigned rate_hz)
{
    for (size_t n = 0; n < FW_STANDARD_RATE_COUNT; n++) {
        if (fw_standard_rates_hz[n] == rate_hz) {
            return set >> n & 1;
        }
    }
    return false;
}

/** The standard rate within 2 % of a measured one, or 0. */
static inline unsigned fw_standard_rate_near(double rate_hz)
{
    for (size_t n = 0; n < FW_STANDARD_RATE_COUNT; n++) {
        if (fabs(rate_hz / fw_standard_rates_hz[n] - 1) < 0.02) {
            return fw_standard_rates_hz[n];
        }
    }
    return 0;
}
