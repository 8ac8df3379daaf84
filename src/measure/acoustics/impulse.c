#include "measure/acoustics/impulse.h"

#include "base/numbers.h"
#include "measure/acoustics/noise_floor.h"

FwImpulse fw_impulse_of(const FwMeasurement *measurement)
{
    const FwAudio *response = &measurement->response;
    FwImpulse impulse = {fw_measurement_impulse(measurement), 0, response->rate_hz, 0};
    if (!measurement->magnitude_only && fw_peak(impulse.samples, response->frames) > 0) {
        impulse.frames =
            fw_frames_before_padding(impulse.samples, response->frames, impulse.rate_hz);
        impulse.arrival_frames =
            fw_clamp(fw_measurement_arrival_frames(measurement), 0, (double)impulse.frames - 1);
    }
    return impulse;
}
