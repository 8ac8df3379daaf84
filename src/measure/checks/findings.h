/* Saying why a take cannot be trusted, or where it is in doubt. */
#pragma once

#include "base/error.h"

typedef enum FwRefusal {
    FW_REFUSAL_NONE,
    FW_REFUSAL_NO_INPUT, /**< Not even noise. */
    FW_REFUSAL_SILENT,
    FW_REFUSAL_NO_REFERENCE,
    FW_REFUSAL_CLIPPED,
    FW_REFUSAL_COMPRESSED,
    FW_REFUSAL_NOISY,
    FW_REFUSAL_ASLEEP,
    FW_REFUSAL_CUT_SHORT,
    FW_REFUSAL_PART_MISSING, /**< One of the two before it, but which is not known. */
    FW_REFUSAL_PASSING_SOUND,
    FW_REFUSAL_MOVEMENT,
    FW_REFUSAL_INTERRUPTED,
} FwRefusal;

typedef enum FwWarning {
    FW_WARNING_HUM,
    FW_WARNING_LEAK,
    FW_WARNING_STANDBY,
    FW_WARNING_NOISE,
    FW_WARNING_PASSING_SOUND,
    FW_WARNING_MOVEMENT,
    FW_WARNING_KINDS
} FwWarning;

/** What was wrong with a take: causes for a program, and messages for its user. Starts zeroed. */
typedef struct FwFindings {
    FwRefusal refusal; /**< None if there is no failure, or it is no fault of the recording. */
    FwError error;
    char warnings[FW_WARNING_KINDS][336]; /**< Empty where there is none. */
    double shortfall_db;                  /**< By about how much the noise is too loud, if it is. */
    double delay_seconds;     /**< How late the stimulus is in the recording, if it was found. */
    double reference_seconds; /**< The same for a timing reference. */
} FwFindings;

/** Sets the cause, and FW_ERR_REFUSED with "the recording is CAUSE: EVIDENCE; REMEDY". */
void fw_findings_refuse(FwFindings *findings, FwRefusal cause, const char *evidence, ...)
    FW_PRINTF(3);

/** Gives false, as FW_FAIL() does. */
#define FW_REFUSE(...) (fw_findings_refuse(__VA_ARGS__), false)

/** Notes "EVIDENCE; REMEDY". */
void fw_findings_warn(FwFindings *findings, FwWarning cause, const char *evidence, ...)
    FW_PRINTF(3);

static inline bool fw_findings_have(const FwFindings *findings, FwWarning cause)
{
    return findings->warnings[cause][0] != '\0';
}

/** Logs the warnings, each after `prefix`. */
void fw_findings_log(const FwFindings *findings, const char *prefix);
