/* Roon's archive is refused, or gives a sound profile. */
#include "support/fuzz.h"

void fuzz(const FwBytes *input)
{
    require_sound_import(input, FW_FILE_ZIP, 0);
}
