/* An equaliser's settings are refused, or give a sound profile. */
#include "support/fuzz.h"

#include "format/import/apo/apo.h"

void fuzz(const FwBytes *input)
{
    /* At the lowest rate, a graphic equaliser's filter is quick to make. */
    static const FwImportOptions options = {.rate_hz = FW_MIN_RATE_HZ, .device = "speakers"};

    FwError error = {0};
    FwSource source = {.name = FUZZ_NAME, .kind = FW_FILE_EQUALISER};
    FwProfile *profile = fw_text_parse(input, FUZZ_NAME, &source.text, &error)
                             ? fw_apo_import(&source, &options, options.rate_hz, &error)
                             : NULL;
    if (is_accepted(profile, &error)) {
        require_sound_profile(profile);
    }
    fw_source_free(&source);
}
