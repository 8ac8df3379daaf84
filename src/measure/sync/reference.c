#include "measure/sync/reference.h"

#include "base/numbers.h"

static const double least_prominence = 10;
static const double margin_seconds = 0.05;
static const double signed_seconds = 0.25;

/*
 * Where the smoothed power first comes within 10 dB of its highest. An edge, unlike a peak, cannot
 * jump from one driver's arrival to another's between takes. It is put where a lone peak would be.
 */
static double leading_edge(const double *envelope, size_t frames, double rate_hz)
{
    const double share = 0.1;
    const size_t reach = fw_max_size(fw_seconds_to_frames(0.25e-3, rate_hz), 2);
    FW_SCRATCH(scratch);
    double *power = FW_TAKE(&scratch, double, frames);
    for (size_t k = 1; k < 2 * reach; k++) {
        const double weight = 1 - cos(M_PI * (double)k / (double)reach);
        for (size_t n = reach; n + reach < frames; n++) {
            power[n] += weight * fw_square(envelope[n + k - reach]);
        }
    }
    size_t top = reach;
    for (size_t n = reach; n < frames; n++) {
        top = power[n] > power[top] ? n : top;
    }
    const double level = share * power[top];
    size_t edge = top - fw_min_size(top - 1, fw_seconds_to_frames(0.1, rate_hz));
    while (power[edge] < level) {
        edge++;
    }
    const double rise = power[edge] - power[edge - 1];
    const double past = rise > 0 ? fmin((power[edge] - level) / rise, 1) : 0;
    return (double)edge - past + acos(2 * share - 1) / M_PI * (double)reach;
}

/** Takes the chirp with the start of its decay, and ends before the loudspeaker's own sound. */
static void sign(const FwAudio *recording, double arrival, size_t chirp_frames,
                 FwTimingReference *reference)
{
    FW_SCRATCH(scratch);
    const size_t around = fw_seconds_to_frames(signed_seconds, recording->rate_hz);
    const ptrdiff_t first = lround(arrival) - (ptrdiff_t)around;
    const size_t frames = chirp_frames + 2 * around;
    float *heard = fw_excerpt(&scratch, recording, first, frames);
    fw_fade(heard, frames, around / 2, around);
    fw_reference_sign(reference, &(FwAudio){recording->rate_hz, 1, frames, heard},
                      arrival - (double)first);
}

bool fw_find_reference(const FwStimulus *stimulus, const FwAudio *recording,
                       const FwSpectrum *noise, ptrdiff_t delay_frames, FwReference *reference,
                       FwFindings *findings)
{
    FW_SCRATCH(scratch);
    const double rate_hz = recording->rate_hz;
    const FwPart *chirps = stimulus->chirps;
    const size_t margin = fw_seconds_to_frames(margin_seconds, rate_hz);
    const size_t reach = fw_seconds_to_frames(FW_REFERENCE_REACH_SECONDS, rate_hz) + margin;
    const ptrdiff_t first = (ptrdiff_t)chirps[0].first + delay_frames - (ptrdiff_t)reach;
    const size_t frames = chirps[0].frames + 2 * reach;

    /* Every band counts alike, so that all takes at one place find the same edge. */
    const FwNoiseFloor even = {.trust = {rate_hz, 2, (double[]){1, 1}}, .ceiling = INFINITY};
    const double *envelope = fw_correlate(
        &scratch, &even, (FwStretch){fw_excerpt(&scratch, recording, first, frames), frames},
        (FwStretch){stimulus->audio.samples + chirps[0].first, chirps[0].frames}, 0);
    const size_t skipped = fw_min_size(first < 0 ? (size_t)-first : 0, 2 * reach - 1);
    if (!(fw_prominence(envelope + skipped, 2 * reach - skipped) > least_prominence)) {
        return FW_REFUSE(findings, FW_REFUSAL_NO_REFERENCE,
                         "the timing reference from output %d is not heard within %g s of its time",
                         stimulus->spec.reference, FW_REFERENCE_REACH_SECONDS);
    }
    const double arrival = (double)first + leading_edge(envelope, 2 * reach, rate_hz);
    reference->delay_frames = arrival - (double)chirps[0].first;
    reference->kept =
        (FwTimingReference){stimulus->spec.reference, .in_bass = stimulus->spec.bass_reference};
    if (reference->kept.in_bass) {
        sign(recording, arrival, chirps[0].frames, &reference->kept);
    }
    reference->drift =
        fw_find_drift_between(recording, noise, lround(arrival) - (ptrdiff_t)margin,
                              chirps[0].frames + 3 * margin, chirps[1].first - chirps[0].first);
    return true;
}
