#include "design/analysis/decay_time.h"

#include "base/fft.h"
#include "engine/profile/response.h"

static const double reference_hz = 1000;
static const double longest_seconds = 1;

/** The variance in time, in frames squared, of the energy in the octave about `centre_bin`. */
static double octave_variance(const double complex *bins, size_t size, double centre_bin)
{
    FW_SCRATCH(scratch);
    double complex *octave = FW_TAKE(&scratch, double complex, fw_fft_bins(size));
    const size_t end = fw_min_size((size_t)(2 * centre_bin), fw_fft_bins(size));
    for (size_t k = (size_t)(centre_bin / 2) + 1; k < end; k++) {
        octave[k] = bins[k] * fw_raised_cosine(1 - fabs(log2((double)k / centre_bin)));
    }
    const double *sound = fw_fft_inverse(&scratch, octave, size);

    /* The band's own ringing starts before time 0, and so at the end of the transform. */
    const size_t early = size / 4;
    double moments[3] = {0};
    for (size_t n = 0; n < size; n++) {
        const double time = (double)((n + early) % size) - (double)early;
        const double energy = fw_square(sound[n]);
        moments[0] += energy;
        moments[1] += energy * time;
        moments[2] += energy * time * time;
    }
    return moments[2] / moments[0] - fw_square(moments[1] / moments[0]);
}

FwCurve fw_decay_time_by_octave(const FwSurvey *survey, const FwProfile *filter)
{
    FW_SCRATCH(scratch);
    const double rate_hz = survey->grid.rate_hz;
    const double first_hz = reference_hz * exp2(ceil(log2(survey->band_hz.low / reference_hz)));
    FwCurve decay = fw_curve_new_octaves(first_hz, survey->band_hz.high, 1);

    const size_t size = fw_next_power_of_two(fw_seconds_to_frames(longest_seconds, rate_hz));
    const double complex *through =
        filter ? fw_profile_spectrum(&scratch, filter, 0, FW_ALL_STAGES, size) : NULL;
    for (size_t p = 0; p < survey->position_count; p++) {
        FW_SCRATCH(each);
        const FwPosition *position = &survey->positions[p];
        double complex *bins =
            fw_fft_float(&each, position->impulse, fw_min_size(position->frames, size / 2), size);
        for (size_t k = 0; through && k < fw_fft_bins(size); k++) {
            bins[k] *= through[k];
        }
        for (size_t i = 0; i < decay.count; i++) {
            const double centre_bin = decay.hz[i] / rate_hz * (double)size;
            decay.value[i] += position->weight * octave_variance(bins, size, centre_bin);
        }
    }
    for (size_t i = 0; i < decay.count; i++) {
        decay.value[i] = sqrt(decay.value[i]) / rate_hz;
    }
    return decay;
}
