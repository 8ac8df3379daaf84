/* miniDSP's coefficients are refused, or give a sound profile. */
#include "support/fuzz.h"

void fuzz(const FwBytes *input)
{
    require_sound_import(input, FW_FILE_COEFFICIENTS, FW_USUAL_RATE_HZ);
}
