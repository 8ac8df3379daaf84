#include "measure/checks/refusal.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *adjective;
    const char *remedy;
} refusals[] = {
    [FW_REFUSAL_SILENT] = {"silent",
                           "check that the microphone is connected, powered and on the right "
                           "input, that the loudspeaker plays, and that the room is not too noisy"},
    [FW_REFUSAL_CLIPPED] = {"clipped", "lower the microphone's gain or the level of the stimulus"},
    [FW_REFUSAL_COMPRESSED] = {"compressed",
                               "turn off automatic gain, limiters and noise suppression, or lower "
                               "the level of the stimulus"},
    [FW_REFUSAL_NOISY] = {"noisy",
                          "raise the level, use a longer stimulus or more repeats, or quieten the "
                          "room"},
    [FW_REFUSAL_INTERRUPTED] = {"interrupted",
                                "measure again, keeping still and recording from before the "
                                "stimulus until after it; if dropouts recur, use a longer period"},
};

void fw_refusal_set(FwFailure *failure, FwRefusal cause, const char *evidence, ...)
{
    char text[sizeof failure->error.message];
    va_list arguments;
    va_start(arguments, evidence);
    vsnprintf(text, sizeof text, evidence, arguments);
    va_end(arguments);
    failure->refusal = cause;
    fw_error_set(&failure->error, FW_ERR_REFUSED, "the recording is %s: %s; %s",
                 refusals[cause].adjective, text, refusals[cause].remedy);
}
