/* The addresses that one OSCQuery client has chosen with LISTEN and IGNORE. */
#pragma once

#include "ctl/api/parameter.h"

/** Set `parameters`, and zero the rest. */
typedef struct FwListening {
    const FwParameters *parameters;
    bool *chosen; /**< By parameter. */
    size_t count;
} FwListening;

/** Obeys {"COMMAND": "LISTEN", "DATA": "/volume"} and the like. Anything else changes nothing. */
void fw_listening_obey(FwListening *listening, const char *text, size_t size);
bool fw_listening_includes(const FwListening *listening, const char *address);
void fw_listening_free(FwListening *listening);
