#include "format/text/faults.h"

#include <stdarg.h>
#include <stdio.h>

bool fw_fault_from(FwFaults *faults, size_t line, const FwError *cause)
{
    if (!faults->any) {
        fw_error_set(faults->error, cause->status, "%s:%zu: %s", faults->name, line,
                     cause->message);
    }
    faults->any = true;
    return false;
}

bool fw_fault(FwFaults *faults, size_t line, const char *format, ...)
{
    FwError cause = {.status = FW_ERR_FORMAT};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    return fw_fault_from(faults, line, &cause);
}
