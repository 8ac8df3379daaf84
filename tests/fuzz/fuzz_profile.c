/* A profile is refused, or can be saved and read back unchanged. */
#include "support/fuzz.h"

#include "format/profile/profile_file.h"

void fuzz(const FwBytes *input)
{
    FwError error = {0};
    FwProfile *profile = fw_profile_parse(input->data, input->size, &error);
    if (is_accepted(profile, &error)) {
        require_sound_profile(profile);
    }
}
