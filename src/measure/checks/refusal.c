#include "measure/checks/refusal.h"

#include "base/numbers.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *verdict;
    const char *remedy;
} refusals[] = {
    [FW_REFUSAL_SILENT] = {"the recording is silent",
                           "check that the microphone is connected, powered and on the right "
                           "input, that the loudspeaker plays, and that the room is not too noisy"},
    [FW_REFUSAL_CLIPPED] = {"the recording is clipped",
                            "lower the microphone's gain or the level of the stimulus"},
    [FW_REFUSAL_COMPRESSED] = {"the recording is compressed",
                               "turn off automatic gain, limiters and noise suppression, or lower "
                               "the level of the stimulus"},
    [FW_REFUSAL_NOISY] = {"the recording is noisy",
                          "raise the level, use a longer stimulus or more repeats, or quieten the "
                          "room"},
    [FW_REFUSAL_INTERRUPTED] = {"the recording is interrupted",
                                "measure again, keeping still and recording from before the "
                                "stimulus until after it; if dropouts recur, use a longer period"},
};

void fw_refusal_set(FwError *error, FwRefusal cause, const char *evidence, ...)
{
    char text[sizeof error->message];
    va_list arguments;
    va_start(arguments, evidence);
    vsnprintf(text, sizeof text, evidence, arguments);
    va_end(arguments);
    fw_error_set(error, FW_ERR_REFUSED, "%s: %s; %s", refusals[cause].verdict, text,
                 refusals[cause].remedy);
}

FwRefusal fw_refusal_in(const char *message)
{
    for (FwRefusal cause = FW_REFUSAL_SILENT; cause < FW_COUNT(refusals); cause++) {
        if (strstr(message, refusals[cause].verdict)) {
            return cause;
        }
    }
    return FW_REFUSAL_NONE;
}
