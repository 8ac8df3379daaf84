/* Convolver's configuration is refused, or gives a sound profile. */
#include "support/fuzz.h"

#include "format/import/convolver/cfg.h"

/** Every name leads to the same few raw taps. */
static bool read_taps(void *context, const char *written, FwNamedFile *file, FwError *error)
{
    static const float taps[] = {0.5F, -0.25F, 0.125F};

    (void)context;
    (void)written;
    (void)error;
    *file = (FwNamedFile){"taps.f32", {fw_duplicate(taps, sizeof taps, 1), sizeof taps}};
    return true;
}

void fuzz(const FwBytes *input)
{
    FwError error = {0};
    FwText text;
    FwProfile *profile = fw_text_parse(input, FUZZ_NAME, &text, &error)
                             ? fw_cfg_read(&text, (FwFileStore){.read = read_taps}, &error)
                             : NULL;
    if (is_accepted(profile, &error)) {
        require_sound_profile(profile);
    }
    fw_text_free(&text);
}
