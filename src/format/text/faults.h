/*
 * The first fault in a structured file. Later ones are passed over, so that a reader can take a row
 * of values and ask once whether they were all good.
 */
#pragma once

#include "base/error.h"

#include <stddef.h>

typedef struct FwFaults {
    const char *name; /**< Of the file. */
    FwError *error;
    bool any;
} FwFaults;

/* Both put "name:line: " before the message, and give false. */

bool fw_fault(FwFaults *faults, size_t line, const char *format, ...) FW_PRINTF(3);
bool fw_fault_from(FwFaults *faults, size_t line, const FwError *cause);
