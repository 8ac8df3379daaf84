/* The keys of an [output N] section that give its limits, in the units of a data sheet. */
#pragma once

#include "base/error.h"
#include "engine/output/output_limits.h"

typedef enum FwLimitKey {
    FW_LIMIT_PEAK,
    FW_LIMIT_RMS,
    FW_LIMIT_RMS_TIME,
    FW_LIMIT_FULL_SCALE,
    FW_LIMIT_AMPLIFIER_GAIN,
    FW_LIMIT_IMPEDANCE,
    FW_LIMIT_KEY_COUNT,
} FwLimitKey;

typedef enum FwLimitUnit {
    FW_UNIT_NONE,
    FW_UNIT_DBFS,
    FW_UNIT_VOLTS,
    FW_UNIT_WATTS,
    FW_UNIT_SECONDS,
    FW_UNIT_DB,
    FW_UNIT_OHMS,
} FwLimitUnit;

typedef struct FwLimitLine {
    int line_number; /**< 0 if the key is not given. */
    double value;
    FwLimitUnit unit;
} FwLimitLine;

/** One section's keys as they were written, in any order. It starts zeroed. */
typedef struct FwLimitKeys {
    FwLimitLine lines[FW_LIMIT_KEY_COUNT];
} FwLimitKeys;

/** False if `name` is not the name of such a key. */
bool fw_limit_key_find(const char *name, FwLimitKey *key);

/** Lines count from 1. A failure changes nothing. */
bool fw_limit_keys_set(FwLimitKeys *keys, FwLimitKey key, const char *text, int line_number,
                       FwError *error);

/** Converts volts and watts once all keys are read. A failure gives the line that is at fault. */
bool fw_limit_keys_resolve(const FwLimitKeys *keys, FwOutputLimits *limits, int *line_number,
                           FwError *error);
