/*
 * One profile at other rates, kept so that a change of rate need not wait for its filters. They are
 * the bare profile: crossovers and protection are laid over them afresh each time they play.
 */
#pragma once

#include "engine/profile/profile.h"
#include "host/rates.h"

/** Zeroed, it is of no profile. */
typedef struct FwConversions {
    const FwProfile *original;
    FwProfile *kept[FW_STANDARD_RATE_COUNT];
    FwRateSet tried;
    double kept_bytes;
} FwConversions;

/** Frees what it has kept. `original` may be NULL, and must not change until the next call. */
void fw_conversions_reset(FwConversions *conversions, const FwProfile *original);

/**
 * The original at this rate, which is converted if it has not been yet. Any other profile, and one
 * that cannot be converted or kept, is given back as it is.
 */
const FwProfile *fw_conversions_find(FwConversions *conversions, const FwProfile *profile,
                                     double rate_hz);

/** Converts to the commonest of `rates` that it has not tried, if there is any. */
void fw_conversions_make_one(FwConversions *conversions, FwRateSet rates);
