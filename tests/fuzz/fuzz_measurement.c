/* The input is a measurement's metadata. It is refused, or gives one that design can use. */
#include "support/fuzz.h"

#include "format/measurement/measurement_file.h"

void fuzz(const FwBytes *input)
{
    FwResponseFile file = {.impulse = fw_audio_new(48000, 2, 64), .metadata = input->data};
    fw_audio_channel(&file.impulse, 0)[8] = fw_audio_channel(&file.impulse, 1)[8] = 1;

    FwError error = {0};
    FwMeasurement *measurement = fw_measurement_from_file(&file, FUZZ_NAME, &error);
    if (is_accepted(measurement, &error)) {
        require_sound_audio(&measurement->response);
        require(measurement->main_level < measurement->response.channels);
        require(isfinite(measurement->arrival_seconds) && isfinite(measurement->start_seconds));
        require(measurement->weight >= 0 && measurement->low_hz < measurement->high_hz);
    }
    fw_measurement_free(measurement);
    fw_audio_free(&file.impulse);
}
