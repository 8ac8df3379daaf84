/* An equaliser's settings are refused, or give a sound profile. */
#include "support/fuzz.h"

void fuzz(const FwBytes *input)
{
    /* At the lowest rate, a graphic equaliser's filter is quick to make. */
    require_sound_import(input, FW_FILE_EQUALISER, FW_MIN_RATE_HZ);
}
