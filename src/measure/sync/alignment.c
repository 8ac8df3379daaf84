#include "measure/sync/alignment.h"

#include "base/numbers.h"
#include "base/resample.h"
#include "measure/kinds/table.h"
#include "measure/sync/reference.h"

/** The mean of the steadiest fifth of a second is the converter's, and none of the signal's. */
static void remove_offset(FwAudio *recording)
{
    const size_t block =
        fw_min_size(recording->frames, fw_seconds_to_frames(0.2, recording->rate_hz));
    double least_variance = INFINITY;
    double offset = 0;
    for (size_t first = 0; first + block <= recording->frames; first += block) {
        double mean = 0;
        for (size_t n = first; n < first + block; n++) {
            mean += recording->samples[n] / (double)block;
        }
        const double variance = fw_mean_square(recording->samples + first, block) - fw_square(mean);
        if (variance < least_variance) {
            least_variance = variance;
            offset = mean;
        }
    }
    for (size_t n = 0; fw_square(offset) > least_variance && n < recording->frames; n++) {
        recording->samples[n] -= (float)offset;
    }
}

/** Takes a recording to the stimulus's rate and clock. */
static void convert(FwAudio *recording, double rate_hz, double drift_ppm)
{
    recording->rate_hz *= 1 + drift_ppm * 1e-6;
    if (recording->rate_hz != rate_hz) {
        const FwAudio converted = fw_resample(recording, rate_hz);
        fw_audio_free(recording);
        *recording = converted;
    }
}

/** The density of a lead-in or, if a pop or a last word spoils it, of the take's quietest pause. */
static FwSpectrum lead_in_noise(FwScratch *scratch, const FwAudio *recording, const float *lead_in,
                                size_t frames, size_t take_frames)
{
    const double spoilt_db = 9;
    const size_t left = recording->frames - (size_t)(lead_in - recording->samples);
    const FwStretch quietest = fw_quietest_stretch(
        (FwStretch){lead_in, fw_min_size(take_frames, left)}, recording->rate_hz);
    return fw_mean_square(lead_in, frames) >
                   fw_db_to_power(spoilt_db) * fw_mean_square(quietest.samples, quietest.frames)
               ? fw_density_of(scratch, quietest.samples, quietest.frames, recording->rate_hz)
               : fw_density_of(scratch, lead_in, frames, recording->rate_hz);
}

/** The noise just before the first sound or, where there is too little, anywhere quiet. */
static void find_noise(FwScratch *scratch, const FwAudio *recording,
                       const FwNoiseFloor *noise_floor, ptrdiff_t delay_frames,
                       FwAlignment *alignment)
{
    const double shortest_seconds = 0.12;
    const double longest_seconds = 1;
    FwTake *take = &alignment->take;
    const FwStimulus *stimulus = take->stimulus;
    const bool has_marks = fw_has_marks(stimulus);
    const size_t first_sound = has_marks ? stimulus->marks[0].first : stimulus->rows[0].first;
    const double end_seconds =
        (double)((ptrdiff_t)first_sound + delay_frames) / take->rate_hz - FW_LEAD_SECONDS;
    /* Before the lead-in, music may have been playing. */
    const double seconds =
        fmin(end_seconds,
             has_marks
                 ? (double)(first_sound - stimulus->lead_in_first) / take->rate_hz - FW_LEAD_SECONDS
                 : longest_seconds);

    const size_t frames = fw_seconds_to_frames(seconds, take->rate_hz);
    const float *before =
        recording->samples + fw_seconds_to_frames(end_seconds, take->rate_hz) - frames;
    alignment->knows_noise = true;
    if (seconds >= shortest_seconds && has_marks) {
        take->noise = lead_in_noise(scratch, recording, before, frames,
                                    stimulus->audio.frames - stimulus->lead_in_first);
    } else if (seconds >= shortest_seconds && fw_peak(before, frames / 2) > 0) {
        take->noise = fw_density_of(scratch, before, frames, take->rate_hz);
    } else if (has_marks) {
        take->noise = noise_floor->noise;
    } else {
        take->noise = (FwSpectrum){take->rate_hz, 2, FW_TAKE(scratch, double, 2)};
        alignment->knows_noise = false;
    }
}

/** Lines up a recording that is at the stimulus's rate, and says what drift it still has. */
static bool line_up(FwScratch *scratch, const FwAudio *recording, FwAlignment *alignment,
                    FwDrift *drift, FwFindings *findings)
{
    FwTake *take = &alignment->take;
    const FwStimulus *stimulus = take->stimulus;
    const FwNoiseFloor noise_floor = fw_stimulus_noise_floor(scratch, stimulus, recording);
    ptrdiff_t delay_frames = 0;
    if (!fw_find_delay(stimulus, recording, &noise_floor, &delay_frames, findings)) {
        return false;
    }
    find_noise(scratch, recording, &noise_floor, delay_frames, alignment);
    alignment->delay_seconds = (double)delay_frames / take->rate_hz;
    alignment->range_db = noise_floor.range_db;
    FwReference reference = {.drift = {NAN, false, INFINITY}};
    if (stimulus->spec.reference &&
        !fw_find_reference(stimulus, recording, &take->noise, delay_frames, &reference, findings)) {
        return false;
    }
    alignment->reference = reference.kept;
    alignment->reference_seconds = reference.delay_frames / take->rate_hz;
    if (drift) {
        /* A subwoofer's marks tell the time far less well than the reference's chirps. */
        const FwDrift own = fw_find_drift(stimulus, recording, &take->noise, delay_frames);
        *drift = reference.drift.deviation_ppm < own.deviation_ppm ? reference.drift : own;
    }
    if (!drift || !drift->worth_undoing) {
        const size_t frames = stimulus->audio.frames + take->lead_frames + take->pause_frames;
        take->heard =
            fw_excerpt(scratch, recording, delay_frames - (ptrdiff_t)take->lead_frames, frames);
    }
    return true;
}

static FwDrift foreign_drift(const FwStimulus *stimulus, const FwAudio *recording, double given_ppm)
{
    if (given_ppm != 0 || stimulus->recurrence_frames == 0) {
        return given_ppm != 0 ? (FwDrift){given_ppm, true, 0} : (FwDrift){NAN, false, INFINITY};
    }
    return fw_find_drift_by_recurrence(stimulus, recording);
}

/** `clean` is at the stimulus's rate, and is left on its clock too. */
static bool line_up_without_drift(FwScratch *scratch, FwAudio *clean, double given_ppm,
                                  FwAlignment *alignment, FwFindings *findings)
{
    const FwStimulus *stimulus = alignment->take.stimulus;
    FwDrift drift;
    if (!fw_has_marks(stimulus)) {
        drift = foreign_drift(stimulus, clean, given_ppm);
    } else if (!line_up(scratch, clean, alignment, &drift, findings)) {
        return false;
    }
    alignment->drift_ppm = drift.ppm;
    if (alignment->take.heard) {
        return true;
    }
    convert(clean, alignment->take.rate_hz, drift.worth_undoing ? drift.ppm : 0);
    return line_up(scratch, clean, alignment, NULL, findings);
}

bool fw_align(FwScratch *scratch, const FwStimulus *stimulus, const FwAudio *recording,
              const FwAnalysisOptions *options, FwAlignment *alignment, FwFindings *findings)
{
    const double rate_hz = stimulus->audio.rate_hz;
    FwStimulusSpec spec = stimulus->spec;
    FwRowShape shape = {0};
    if (!fw_technique_of(spec.kind)->plan(&spec, rate_hz, &shape, &findings->error)) {
        return false;
    }
    *alignment = (FwAlignment){.take = {.stimulus = stimulus, .shape = shape, .rate_hz = rate_hz}};
    alignment->take.pause_frames = fw_seconds_to_frames(spec.decay_seconds, rate_hz);
    alignment->take.lead_frames =
        fw_min_size(fw_seconds_to_frames(FW_LEAD_SECONDS, rate_hz), shape.response_frames / 8);

    FwAudio clean = {recording->rate_hz, 1, recording->frames,
                     fw_duplicate(recording->samples, recording->frames, sizeof(float))};
    alignment->hum = fw_hum_remove(&clean);
    remove_offset(&clean);
    convert(&clean, rate_hz, 0);
    const bool found =
        line_up_without_drift(scratch, &clean, options->drift_ppm, alignment, findings);
    fw_audio_free(&clean);
    return found;
}

double fw_true_rate_hz(const FwAlignment *alignment, const FwAudio *recording)
{
    return recording->rate_hz * (isnan(alignment->drift_ppm) ? 1 : 1 + alignment->drift_ppm * 1e-6);
}

FwAudio fw_while_sounding(const FwAlignment *alignment, const FwAudio *recording)
{
    const FwTake *take = &alignment->take;
    const FwPart sound = fw_stimulus_sounding(take->stimulus);
    const double rate_hz = fw_true_rate_hz(alignment, recording);
    const double start_seconds = (double)sound.first / take->rate_hz + alignment->delay_seconds;
    const double end_seconds = start_seconds + (double)sound.frames / take->rate_hz;
    const size_t end = fw_min_size(fw_seconds_to_frames(end_seconds + 2 * FW_LEAD_SECONDS, rate_hz),
                                   recording->frames);
    const size_t first =
        fw_min_size(fw_seconds_to_frames(start_seconds - FW_LEAD_SECONDS, rate_hz), end);
    return (FwAudio){recording->rate_hz, 1, end - first, recording->samples + first};
}
