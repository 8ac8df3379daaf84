#include "measure/recovery.h"

#include "base/numbers.h"

static const double most_lengthening = 8;

/** One that is this long already was chosen so, and is left as it is. */
static const double long_seconds = 15;
static const int many_repeats = 32;

/** Beyond this the longest stimulus would still be refused. */
static const double hopeless_db = 12;

static bool is_lengthened_in_time(const FwStimulusSpec *spec)
{
    return spec->kind == FW_STIMULUS_SWEEP || spec->kind == FW_STIMULUS_NOISE;
}

static FwRecovery for_noise(const FwStimulusSpec *spec)
{
    const bool is_long =
        spec->seconds * spec->repeats >= long_seconds || spec->repeats >= many_repeats;
    return is_long ? FW_RECOVERY_NONE : FW_RECOVERY_LENGTHEN;
}

FwRecovery fw_recovery_for(const FwStimulusSpec *spec, const FwFindings *findings)
{
    /* A ladder or a trailer strains the loudspeaker, and is played again only if it was not heard.
     */
    const bool is_gentle = spec->levels_dbfs.step == 0 && spec->kind != FW_STIMULUS_VOLTERRA;
    const FwRecovery repeat = is_gentle ? FW_RECOVERY_REPEAT : FW_RECOVERY_NONE;
    const FwRecovery lengthen = is_gentle ? for_noise(spec) : FW_RECOVERY_NONE;
    switch (findings->refusal) {
    case FW_REFUSAL_ASLEEP:
    case FW_REFUSAL_NO_REFERENCE:
        return FW_RECOVERY_WAKE;
    case FW_REFUSAL_SILENT:
    case FW_REFUSAL_CUT_SHORT:
    case FW_REFUSAL_PART_MISSING:
        return FW_RECOVERY_WAIT;
    case FW_REFUSAL_NOISY:
        return findings->shortfall_db < hopeless_db ? lengthen : FW_RECOVERY_NONE;
    case FW_REFUSAL_PASSING_SOUND:
    case FW_REFUSAL_MOVEMENT:
        return repeat;
    case FW_REFUSAL_NO_INPUT:
    case FW_REFUSAL_CLIPPED:
    case FW_REFUSAL_COMPRESSED:
    case FW_REFUSAL_INTERRUPTED:
        return FW_RECOVERY_NONE;
    case FW_REFUSAL_NONE:
        break;
    }
    if (fw_findings_have(findings, FW_WARNING_STANDBY)) {
        return FW_RECOVERY_WAKE;
    }
    if (fw_findings_have(findings, FW_WARNING_PASSING_SOUND) ||
        fw_findings_have(findings, FW_WARNING_MOVEMENT)) {
        return repeat;
    }
    return fw_findings_have(findings, FW_WARNING_NOISE) ? lengthen : FW_RECOVERY_NONE;
}

FwStimulusSpec fw_lengthened(FwStimulusSpec spec, double shortfall_db)
{
    const double margin_db = 3;
    const double factor =
        fw_clamp(ceil(fw_db_to_power(shortfall_db + margin_db)), 2, most_lengthening);
    if (is_lengthened_in_time(&spec)) {
        spec.seconds = fmin(spec.seconds * factor, 2 * long_seconds);
    } else {
        spec.repeats = (int)fmin(spec.repeats * factor, 2 * many_repeats);
    }
    return spec;
}

int fw_weigh_warnings(const FwFindings *findings)
{
    return fw_findings_have(findings, FW_WARNING_NOISE) +
           2 * fw_findings_have(findings, FW_WARNING_STANDBY) +
           2 * fw_findings_have(findings, FW_WARNING_PASSING_SOUND) +
           2 * fw_findings_have(findings, FW_WARNING_MOVEMENT);
}
