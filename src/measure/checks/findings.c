#include "measure/checks/findings.h"

#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>

static const char wake_first[] = "measure again at once, or wake the amplifier from standby first: "
                                 "--wake or /measure/wake gives it more seconds";
static const char keep_still[] = "put the microphone on a stand, and keep away from it";
static const char outdo_noise[] =
    "raise the level, use a longer stimulus or more repeats, or quieten the room";

static const struct {
    const char *adjective;
    const char *remedy;
} refusals[] = {
    [FW_REFUSAL_NO_INPUT] =
        {"silent", "check that the microphone is connected, powered and on the right input"},
    [FW_REFUSAL_SILENT] = {"silent",
                           "check that the microphone is connected, powered and on the right "
                           "input, that the loudspeaker plays, and that the room is not too noisy"},
    [FW_REFUSAL_NO_REFERENCE] = {"incomplete", "check that the reference loudspeaker is awake and "
                                               "plays treble, or choose another"},
    [FW_REFUSAL_CLIPPED] = {"clipped", "lower the microphone's gain or the level of the stimulus"},
    [FW_REFUSAL_COMPRESSED] = {"compressed",
                               "turn off automatic gain, limiters and noise suppression, or lower "
                               "the level of the stimulus"},
    [FW_REFUSAL_NOISY] = {"noisy", outdo_noise},
    [FW_REFUSAL_ASLEEP] = {"incomplete", wake_first},
    [FW_REFUSAL_CUT_SHORT] = {"interrupted", "record for longer, since the sound may have a long "
                                             "latency; live, raise /measure/max-latency"},
    [FW_REFUSAL_PART_MISSING] =
        {"interrupted",
         "wake the amplifier from standby first, and record from before the stimulus until well "
         "after it; for a long latency live, raise /measure/max-latency"},
    [FW_REFUSAL_PASSING_SOUND] =
        {"interrupted", "measure again while all is quiet; if dropouts recur, use a longer period"},
    [FW_REFUSAL_MOVEMENT] = {"unsteady", keep_still},
    [FW_REFUSAL_INTERRUPTED] = {"interrupted",
                                "measure again, keeping still and recording from before the "
                                "stimulus until after it; if dropouts recur, use a longer period"},
};

static const char *const warning_remedies[FW_WARNING_KINDS] = {
    [FW_WARNING_HUM] = "a ground loop or a power supply near the microphone's cable may cause it",
    [FW_WARNING_LEAK] =
        "turn off input monitoring, and keep the microphone's cable from the others",
    [FW_WARNING_STANDBY] = wake_first,
    [FW_WARNING_NOISE] = outdo_noise,
    [FW_WARNING_PASSING_SOUND] = "measure again while all is quiet",
    [FW_WARNING_MOVEMENT] = keep_still,
};

void fw_findings_refuse(FwFindings *findings, FwRefusal cause, const char *evidence, ...)
{
    char text[sizeof findings->error.message];
    va_list arguments;
    va_start(arguments, evidence);
    vsnprintf(text, sizeof text, evidence, arguments);
    va_end(arguments);
    findings->refusal = cause;
    fw_error_set(&findings->error, FW_ERR_REFUSED, "the recording is %s: %s; %s",
                 refusals[cause].adjective, text, refusals[cause].remedy);
}

void fw_findings_warn(FwFindings *findings, FwWarning cause, const char *evidence, ...)
{
    char text[200];
    va_list arguments;
    va_start(arguments, evidence);
    vsnprintf(text, sizeof text, evidence, arguments);
    va_end(arguments);
    snprintf(findings->warnings[cause], sizeof findings->warnings[cause], "%s; %s", text,
             warning_remedies[cause]);
}

void fw_findings_log(const FwFindings *findings, const char *prefix)
{
    for (FwWarning cause = 0; cause < FW_WARNING_KINDS; cause++) {
        if (fw_findings_have(findings, cause)) {
            fw_log_warning("%s%s", prefix, findings->warnings[cause]);
        }
    }
}
