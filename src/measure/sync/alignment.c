#include "measure/sync/alignment.h"

#include "base/numbers.h"
#include "base/resample.h"
#include "measure/kinds/table.h"
#include "measure/sync/timing.h"

/** The recording's first channel at the stimulus's rate and on its clock, with no offset. */
static FwAudio on_common_clock(const FwAudio *recording, double rate_hz, double drift_ppm)
{
    const FwAudio true_rate = {recording->rate_hz * (1 + drift_ppm * 1e-6), 1, recording->frames,
                               recording->samples};
    FW_SCRATCH(scratch);
    FwAudio centred = true_rate;
    centred.samples = fw_excerpt(&scratch, &true_rate, 0, true_rate.frames);

    /* The start is silent, so its mean is the converter's offset and none of the signal's. */
    const size_t count = fw_min_size(centred.frames, fw_seconds_to_frames(0.2, rate_hz));
    double sum = 0;
    for (size_t n = 0; n < count; n++) {
        sum += centred.samples[n];
    }
    const double offset = sum / (double)count;
    if (fw_square(offset) > 0.5 * fw_mean_square(centred.samples, count)) {
        for (size_t n = 0; n < centred.frames; n++) {
            centred.samples[n] -= (float)offset;
        }
    }
    return fw_resample(&centred, rate_hz);
}

/** The noise just before the first sound or, where there is too little, anywhere quiet. */
static void find_noise(FwScratch *scratch, const FwAudio *recording,
                       const FwNoiseFloor *noise_floor, ptrdiff_t delay_frames,
                       FwAlignment *alignment)
{
    const double shortest_seconds = 0.12;
    const double longest_seconds = 1;
    const double quiet_db = 15;
    FwTake *take = &alignment->take;
    const FwStimulus *stimulus = take->stimulus;
    const bool has_marks = fw_has_marks(stimulus);
    const size_t first_sound = has_marks ? stimulus->marks[0].first : stimulus->rows[0].first;
    const double end_seconds =
        (double)((ptrdiff_t)first_sound + delay_frames) / take->rate_hz - FW_LEAD_SECONDS;
    /* Before the lead-in, music may have been playing. */
    const double seconds =
        fmin(end_seconds,
             has_marks ? (double)first_sound / take->rate_hz - FW_LEAD_SECONDS : longest_seconds);

    const size_t frames = fw_seconds_to_frames(seconds, take->rate_hz);
    const float *before =
        recording->samples + fw_seconds_to_frames(end_seconds, take->rate_hz) - frames;
    alignment->knows_noise = true;
    if (seconds >= shortest_seconds && (has_marks || fw_peak(before, frames / 2) > 0)) {
        take->noise = fw_density_of(scratch, before, frames, take->rate_hz);
    } else if (has_marks && noise_floor->range_db > quiet_db) {
        take->noise = noise_floor->noise;
    } else {
        take->noise = (FwSpectrum){take->rate_hz, 2, FW_TAKE(scratch, double, 2)};
        alignment->knows_noise = false;
    }
}

/** Lines up a recording that is at the stimulus's rate, and says what drift it still has. */
static bool line_up(FwScratch *scratch, const FwAudio *recording, FwAlignment *alignment,
                    FwDrift *drift, FwFailure *failure)
{
    FwTake *take = &alignment->take;
    const FwStimulus *stimulus = take->stimulus;
    const FwNoiseFloor noise_floor =
        fw_noise_floor(scratch, (FwStretch){recording->samples, recording->frames}, take->rate_hz);
    ptrdiff_t delay_frames = 0;
    if (!fw_find_delay(stimulus, recording, &noise_floor, &delay_frames, failure)) {
        return false;
    }
    find_noise(scratch, recording, &noise_floor, delay_frames, alignment);
    alignment->delay_seconds = (double)delay_frames / take->rate_hz;
    alignment->range_db = noise_floor.range_db;
    if (drift) {
        *drift = fw_find_drift(stimulus, recording, &take->noise, delay_frames);
    }
    if (!drift || !drift->worth_undoing) {
        const size_t frames = stimulus->audio.frames + take->lead_frames + take->pause_frames;
        take->heard =
            fw_excerpt(scratch, recording, delay_frames - (ptrdiff_t)take->lead_frames, frames);
    }
    return true;
}

static bool line_up_at(FwScratch *scratch, const FwAudio *recording, double drift_ppm,
                       FwAlignment *alignment, FwDrift *drift, FwFailure *failure)
{
    FwAudio converted = on_common_clock(recording, alignment->take.rate_hz, drift_ppm);
    const bool found = line_up(scratch, &converted, alignment, drift, failure);
    fw_audio_free(&converted);
    return found;
}

static FwDrift foreign_drift(const FwStimulus *stimulus, const FwAudio *recording, double given_ppm)
{
    if (given_ppm != 0 || stimulus->recurrence_frames == 0) {
        return given_ppm != 0 ? (FwDrift){given_ppm, true} : (FwDrift){NAN, false};
    }
    FwAudio converted = on_common_clock(recording, stimulus->audio.rate_hz, 0);
    const FwDrift drift = fw_find_drift_by_recurrence(stimulus, &converted);
    fw_audio_free(&converted);
    return drift;
}

static bool check_recording(const FwAudio *recording, const FwAudio *played, FwFailure *failure)
{
    const double shortest_seconds = 0.05;
    const double faintest_dbfs = -96;
    if (!(recording->rate_hz >= FW_MIN_RATE_HZ && recording->rate_hz <= FW_MAX_RATE_HZ)) {
        return FW_FAIL(&failure->error, FW_ERR_UNSUPPORTED,
                       "the recording's rate is outside %d to %d Hz", FW_MIN_RATE_HZ,
                       FW_MAX_RATE_HZ);
    }
    const double longest_seconds =
        ((double)played->frames + FW_STIMULUS_MAX_PIECE_FRAMES) / played->rate_hz;
    if ((double)recording->frames > longest_seconds * recording->rate_hz) {
        return FW_FAIL(&failure->error, FW_ERR_UNSUPPORTED,
                       "the recording is over %.0f s long; cut it nearer to the stimulus",
                       longest_seconds);
    }
    if (!isfinite(fw_mean_square(recording->samples, recording->frames))) {
        return FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED, "it holds NaN or infinity");
    }
    float lowest = INFINITY;
    float highest = -INFINITY;
    for (size_t n = 0; n < recording->frames; n++) {
        lowest = fminf(lowest, recording->samples[n]);
        highest = fmaxf(highest, recording->samples[n]);
    }
    if (highest - lowest < 2 * fw_db_to_gain(faintest_dbfs)) {
        return FW_REFUSE(failure, FW_REFUSAL_SILENT, "nothing in it reaches %g dBFS",
                         faintest_dbfs);
    }
    if ((double)recording->frames < shortest_seconds * recording->rate_hz) {
        return FW_REFUSE(failure, FW_REFUSAL_INTERRUPTED, "it has only %zu frames",
                         recording->frames);
    }
    return true;
}

bool fw_align(FwScratch *scratch, const FwStimulus *stimulus, const FwAudio *recording,
              const FwAnalysisOptions *options, FwAlignment *alignment, FwFailure *failure)
{
    const double rate_hz = stimulus->audio.rate_hz;
    FwStimulusSpec spec = stimulus->spec;
    FwRowShape shape = {0};
    if (!check_recording(recording, &stimulus->audio, failure) ||
        !fw_technique_of(spec.kind)->plan(&spec, rate_hz, &shape, &failure->error)) {
        return false;
    }
    *alignment = (FwAlignment){.take = {.stimulus = stimulus, .shape = shape, .rate_hz = rate_hz}};
    alignment->take.pause_frames = fw_seconds_to_frames(spec.decay_seconds, rate_hz);
    alignment->take.lead_frames =
        fw_min_size(fw_seconds_to_frames(FW_LEAD_SECONDS, rate_hz), shape.response_frames / 8);

    FwDrift drift;
    if (!fw_has_marks(stimulus)) {
        drift = foreign_drift(stimulus, recording, options->drift_ppm);
    } else if (!line_up_at(scratch, recording, 0, alignment, &drift, failure)) {
        return false;
    }
    alignment->drift_ppm = drift.ppm;
    const double undone_ppm = drift.worth_undoing ? drift.ppm : 0;
    return alignment->take.heard ||
           line_up_at(scratch, recording, undone_ppm, alignment, NULL, failure);
}
