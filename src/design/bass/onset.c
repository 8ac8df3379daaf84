#include "design/bass/onset.h"

#include "base/numbers.h"

/** The onset is the first sample to reach this share of the greatest, at most so long before it. */
static const double onset_share = 0.3;
static const double rise_seconds = 0.1;

double fw_bass_onset_seconds(const FwBassSpectrum *response, double near_seconds)
{
    FW_SCRATCH(scratch);
    const double from_seconds = near_seconds - 2 * rise_seconds;
    FwBassSpectrum shifted = fw_bass_low_pass(FW_REACH_HANDOVER);
    for (size_t k = 0; k < FW_BASS_BINS; k++) {
        shifted.at[k] *= response->at[k] * fw_delay_at(fw_bass_hz(k), -from_seconds);
    }
    const double *samples = fw_fft_inverse(&scratch, shifted.at, FW_BASS_SIZE);
    size_t peak = 0;
    for (size_t n = 0; n < FW_BASS_SIZE / 2; n++) {
        peak = fabs(samples[n]) > fabs(samples[peak]) ? n : peak;
    }
    size_t onset = peak - fw_min_size(peak, fw_seconds_to_frames(rise_seconds, FW_BASS_RATE_HZ));
    while (fabs(samples[onset]) < onset_share * fabs(samples[peak])) {
        onset++;
    }
    return from_seconds + (double)onset / FW_BASS_RATE_HZ - FW_BASS_LOW_PASS_SECONDS;
}
