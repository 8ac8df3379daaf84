#include "report/traces.h"

#include "base/fft.h"
#include "engine/profile/response.h"

/** The crossover is in the measurement already. */
static FwImpulse predict(FwScratch *scratch, const FwAssessmentRequest *request,
                         const FwMeasurement *measurement)
{
    FW_SCRATCH(own);
    const FwProfile *profile = request->profile;
    const FwRoles roles = FW_CORRECTION_STAGES | FW_TONE_STAGES;
    FwMeasurement *converted = fw_measurement_at_rate(measurement, profile->rate_hz);
    const FwImpulse before = fw_impulse_of(converted);
    const size_t frames = before.frames + fw_profile_memory_frames(profile, request->output, roles);
    const size_t size = fw_next_power_of_two(frames);

    double complex *spectrum = fw_fft_float(&own, before.samples, before.frames, size);
    fw_measurement_free(converted);
    const double complex *filter = fw_profile_spectrum(&own, profile, request->output, roles, size);
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        spectrum[bin] *= filter[bin];
    }
    const double *result = fw_fft_inverse(&own, spectrum, size);
    float *samples = FW_TAKE(scratch, float, frames);
    for (size_t i = 0; i < frames; i++) {
        samples[i] = (float)result[i];
    }

    FwMeasurement *after = fw_measurement_from_samples(samples, frames, profile->rate_hz, NULL);
    const double arrival_frames = after ? after->arrival_seconds * profile->rate_hz : 0;
    fw_measurement_free(after);
    return (FwImpulse){samples, frames, profile->rate_hz, arrival_frames};
}

static FwImpulse correction_alone(FwScratch *scratch, const FwAssessmentRequest *request)
{
    const FwProfile *profile = request->profile;
    const size_t frames =
        fw_profile_memory_frames(profile, request->output, FW_CORRECTION_STAGES) + 1;
    const float *samples =
        fw_profile_impulse(scratch, profile, request->output, FW_CORRECTION_STAGES, frames);
    return (FwImpulse){samples, frames, profile->rate_hz, (double)fw_peak_frame(samples, frames)};
}

static void add(FwTraces *traces, const char *name, FwLineStyle style, FwImpulse impulse)
{
    if (impulse.frames > 0 && fw_peak(impulse.samples, impulse.frames) > 0) {
        traces->items[traces->count++] = (FwTrace){name, style, impulse};
    }
}

static const FwMeasurement *first_with_phase(const FwLoudspeaker *loudspeaker)
{
    return loudspeaker->position_count > 0 && !loudspeaker->positions[0]->magnitude_only
               ? loudspeaker->positions[0]
               : NULL;
}

FwTraces fw_traces_of(FwScratch *scratch, const FwAssessmentRequest *request)
{
    const FwMeasurement *verified = first_with_phase(&request->verified);
    const FwMeasurement *there = verified ? first_with_phase(&request->uncorrected) : NULL;
    const FwMeasurement *before = there ? there : first_with_phase(&request->before);
    FwTraces traces = {.places =
                           there ? "At the place of the verification." : "At the first position."};
    if (before) {
        add(&traces, "Before", FW_LINE_BEFORE, fw_impulse_of(before));
        add(&traces, "Predicted", FW_LINE_PREDICTED, predict(scratch, request, before));
    }
    if (verified) {
        add(&traces, "Verified", FW_LINE_VERIFIED, fw_impulse_of(verified));
        if (before && !there && !fw_verified_where_measured(request)) {
            traces.places = "At the first position, but verified is of another place.";
        }
    }
    if (traces.count == 0) {
        add(&traces, "Correction", FW_LINE_EQUALISER, correction_alone(scratch, request));
        traces.places = "Of the correction alone.";
    }
    return traces;
}
