#include "measure/sync/timing.h"

#include "base/numbers.h"
#include "measure/checks/snr.h"
#include "measure/technique.h"

#include <string.h>

float *fw_excerpt(FwScratch *scratch, const FwAudio *recording, ptrdiff_t first, size_t frames)
{
    float *excerpt = FW_TAKE(scratch, float, frames);
    const size_t skipped = first < 0 ? (size_t)-first : 0;
    const size_t from = first < 0 ? 0 : (size_t)first;
    if (skipped < frames && from < recording->frames) {
        const size_t count = fw_min_size(frames - skipped, recording->frames - from);
        memcpy(excerpt + skipped, recording->samples + from, count * sizeof *excerpt);
    }
    return excerpt;
}

static FwStretch played(const FwStimulus *stimulus, const FwPart *part)
{
    return (FwStretch){stimulus->audio.samples + part->first, part->frames};
}

static size_t between_marks_frames(const FwStimulus *stimulus)
{
    return stimulus->marks[1].first - stimulus->marks[0].first;
}

/** How far drift can move the closing mark. */
static size_t slack_frames(const FwStimulus *stimulus)
{
    return (size_t)(FW_MOST_DRIFT_PPM * 1e-6 * (double)between_marks_frames(stimulus));
}

/* A single sweep keeps its correlation under drift, and has far more energy than the marks. */
bool fw_is_found_by_marks(const FwStimulus *stimulus)
{
    const FwStimulusKind kind = stimulus->spec.kind;
    const bool is_one_sweep = (kind == FW_STIMULUS_SWEEP || kind == FW_STIMULUS_VOLTERRA) &&
                              stimulus->row_count == 1 && stimulus->spec.repeats == 1;
    return fw_has_marks(stimulus) && !is_one_sweep;
}

FwNoiseFloor fw_stimulus_noise_floor(FwScratch *scratch, const FwStimulus *stimulus,
                                     const FwAudio *recording)
{
    const double bang_ratio = 4;
    const FwStretch all = {recording->samples, recording->frames};
    FwNoiseFloor noise_floor = fw_noise_floor(scratch, all, recording->rate_hz);
    /* Another tool's stimulus may be a bang itself, unless it is a sweep. */
    if (fw_has_marks(stimulus) || stimulus->spec.seconds > 0) {
        noise_floor.ceiling = bang_ratio * fw_sustained_peak(all, recording->rate_hz);
    }
    return noise_floor;
}

static bool find_row(const FwStimulus *stimulus, const FwAudio *recording,
                     const FwNoiseFloor *noise_floor, ptrdiff_t *delay_frames, FwFindings *findings)
{
    /* Noise alone reaches about 4.5 in a million frames. */
    const double least_prominence = 7;
    FW_SCRATCH(scratch);
    const FwPart *row = &stimulus->rows[0];
    const size_t early = row->frames / 2;
    const double *envelope =
        fw_correlate(&scratch, noise_floor, (FwStretch){recording->samples, recording->frames},
                     played(stimulus, row), early);
    if (!(fw_prominence(envelope, recording->frames + early) > least_prominence)) {
        return FW_REFUSE(findings, FW_REFUSAL_SILENT,
                         "the stimulus cannot be heard in it, only noise");
    }
    const double peak = fw_first_peak(envelope, recording->frames + early, recording->rate_hz);
    *delay_frames = lround(peak) - (ptrdiff_t)(early + row->first);
    return true;
}

/** The highest value in each block of `block` frames. */
static const double *block_maxima(FwScratch *scratch, const double *values, size_t frames,
                                  size_t block)
{
    double *maxima = FW_TAKE(scratch, double, frames / block + 1);
    for (size_t n = 0; n < frames; n++) {
        maxima[n / block] = fmax(maxima[n / block], values[n]);
    }
    return maxima;
}

/*
 * Loud rows may correlate with a mark better than the mark does. But any wrong delay puts one of
 * the two marks in silence, so the lesser of their correlations peaks only at the right one.
 */
static ptrdiff_t find_marks(const FwStimulus *stimulus, const FwAudio *recording,
                            const FwNoiseFloor *noise_floor)
{
    enum {
        BLOCKS_IN_SLACK = 4
    };
    FW_SCRATCH(scratch);
    const FwPart *marks = stimulus->marks;
    const size_t block = slack_frames(stimulus) / BLOCKS_IN_SLACK + 1;
    const size_t nearest = between_marks_frames(stimulus) - BLOCKS_IN_SLACK * block;
    const size_t starts = recording->frames - nearest;
    const size_t frames = starts + marks[0].frames + (2 * BLOCKS_IN_SLACK + 1) * block;
    const FwStretch mark = played(stimulus, &marks[1]);
    const FwStretch head = {fw_excerpt(&scratch, recording, 0, frames), frames};
    const FwStretch foot = {fw_excerpt(&scratch, recording, (ptrdiff_t)nearest, frames), frames};
    const double *opening = fw_correlate(&scratch, noise_floor, head, mark, 0);
    const double *closing =
        block_maxima(&scratch, fw_correlate(&scratch, noise_floor, foot, mark, 0), frames, block);

    const double opening_gain = fw_db_to_gain(marks[1].level_dbfs - marks[0].level_dbfs);
    double *score = FW_TAKE(&scratch, double, starts);
    double best = 0;
    for (size_t n = 0; n < starts; n++) {
        for (size_t b = n / block; b <= n / block + 2 * BLOCKS_IN_SLACK; b++) {
            score[n] = fmax(score[n], closing[b]);
        }
        score[n] = fmin(score[n], opening_gain * opening[n]);
        best = fmax(best, score[n]);
    }
    size_t onset = 0;
    while (score[onset] < 0.7 * best) {
        onset++;
    }
    const size_t reach = fw_seconds_to_frames(0.08, recording->rate_hz);
    const size_t first = onset - fw_min_size(onset, reach);
    const double peak = fw_first_peak(opening + first, onset - first + reach, recording->rate_hz);
    return (ptrdiff_t)first + lround(peak) - (ptrdiff_t)marks[0].first;
}

bool fw_find_delay(const FwStimulus *stimulus, const FwAudio *recording,
                   const FwNoiseFloor *noise_floor, ptrdiff_t *delay_frames, FwFindings *findings)
{
    const double rate_hz = recording->rate_hz;
    const double grace_seconds = 0.03;
    const FwPart sound = fw_stimulus_sounding(stimulus);
    if ((double)recording->frames < (double)sound.frames * (1 - FW_MOST_DRIFT_PPM * 1e-6)) {
        return FW_REFUSE(findings, FW_REFUSAL_CUT_SHORT,
                         "it lasts %.2f s, and the stimulus sounds for %.2f s",
                         (double)recording->frames / rate_hz, (double)sound.frames / rate_hz);
    }
    if (fw_is_found_by_marks(stimulus)) {
        *delay_frames = find_marks(stimulus, recording, noise_floor);
    } else if (!find_row(stimulus, recording, noise_floor, delay_frames, findings)) {
        return false;
    }

    const double start_seconds = (double)((ptrdiff_t)sound.first + *delay_frames) / rate_hz;
    const double spare_seconds =
        ((double)recording->frames - (double)sound.frames) / rate_hz - start_seconds;
    if (start_seconds < -grace_seconds) {
        return FW_REFUSE(findings, FW_REFUSAL_INTERRUPTED, "it starts %.2f s after the sound does",
                         -start_seconds);
    }
    if (spare_seconds < -grace_seconds - (double)slack_frames(stimulus) / rate_hz) {
        return FW_REFUSE(findings, FW_REFUSAL_CUT_SHORT, "it ends %.2f s before the sound does",
                         -spare_seconds);
    }
    return true;
}

FwDrift fw_find_drift_between(const FwAudio *recording, const FwSpectrum *noise, ptrdiff_t first,
                              size_t frames, size_t between)
{
    const double harmless_frames = 0.03;
    const double telling_ppm = 20;
    FW_SCRATCH(scratch);
    const size_t slack = (size_t)(FW_MOST_DRIFT_PPM * 1e-6 * (double)between);
    const FwStretch opening = {fw_excerpt(&scratch, recording, first, frames), frames};
    const FwStretch closing = {
        fw_excerpt(&scratch, recording, first + (ptrdiff_t)(between - slack), frames + 2 * slack),
        frames + 2 * slack,
    };
    const FwLag lag = fw_find_lag(noise, opening, closing);

    const double slip_frames = lag.frames - (double)slack;
    const double ppm_per_frame = 1e6 / (double)between;
    const bool is_real = fabs(slip_frames) > fmax(3 * lag.deviation_frames, harmless_frames);
    const bool is_known = is_real || lag.deviation_frames * ppm_per_frame < telling_ppm;
    return (FwDrift){is_known ? slip_frames * ppm_per_frame : NAN, is_real,
                     lag.deviation_frames * ppm_per_frame};
}

/*
 * Both marks went through the same loudspeaker and room, and were stretched alike, so the second is
 * a delayed copy of the first.
 */
FwDrift fw_find_drift(const FwStimulus *stimulus, const FwAudio *recording, const FwSpectrum *noise,
                      ptrdiff_t delay_frames)
{
    const ptrdiff_t first = (ptrdiff_t)stimulus->marks[0].first + delay_frames -
                            (ptrdiff_t)fw_seconds_to_frames(FW_LEAD_SECONDS, recording->rate_hz);
    return fw_find_drift_between(recording, noise, first, fw_mark_window_frames(stimulus),
                                 between_marks_frames(stimulus));
}

FwDrift fw_find_drift_by_recurrence(const FwStimulus *stimulus, const FwAudio *recording)
{
    const size_t between = stimulus->recurrence_frames;
    if (recording->frames <= between) {
        return (FwDrift){NAN, false, INFINITY};
    }
    /* The recording may have no quiet part to take the noise from. */
    double none[2] = {0};
    const FwSpectrum noise = {recording->rate_hz, 2, none};
    return fw_find_drift_between(recording, &noise, 0, recording->frames - between, between);
}
