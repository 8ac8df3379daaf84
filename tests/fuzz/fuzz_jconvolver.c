/* jconvolver's configuration is refused, or gives a sound profile. */
#include "support/fuzz.h"

void fuzz(const FwBytes *input)
{
    require_sound_import(input, FW_FILE_JCONVOLVER, FW_MIN_RATE_HZ);
}
