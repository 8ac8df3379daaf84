#include "design/system/takes.h"

#include "engine/profile/response.h"

#include <string.h>

void fw_take_record_crossover(FwMeasurement *take, const FwProfile *laid, size_t output)
{
    FW_SCRATCH(scratch);
    const FwFir fir = fw_profile_as_fir(&scratch, laid, output, FW_CROSSOVER_STAGES);
    fw_audio_free(&take->through);
    take->through = fw_audio_new(laid->rate_hz, 1, fir.count);
    memcpy(take->through.samples, fir.taps, fir.count * sizeof *fir.taps);
}
