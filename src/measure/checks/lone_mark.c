#include "measure/checks/lone_mark.h"

#include "base/numbers.h"
#include "base/resample.h"
#include "base/statistics.h"
#include "measure/checks/standby.h"
#include "measure/sync/timing.h"

enum {
    PIECE_BLOCKS = 1024,
    SIDE_BLOCKS = 40,
    SLIP_BLOCKS = 40, /**< How far a stall may have moved the other mark. */
};

static const double block_seconds = 0.005;

/** A mark is a peak this many times what lies on either side. Other sounds correlate evenly. */
static const double least_prominence = 5;

/** The correlation with a mark: its highest value in each block of the recording. */
typedef struct Likeness {
    double *values;
    ptrdiff_t count;
    size_t block;
} Likeness;

static Likeness correlate(FwScratch *scratch, const FwStimulus *stimulus, const FwAudio *recording)
{
    const size_t block = fw_seconds_to_frames(block_seconds, recording->rate_hz);
    const size_t count = recording->frames / block;
    const Likeness likeness = {FW_TAKE(scratch, double, count), (ptrdiff_t)count, block};
    const FwNoiseFloor noise_floor = fw_stimulus_noise_floor(scratch, stimulus, recording);
    const FwStretch mark = {stimulus->audio.samples + stimulus->marks[1].first,
                            stimulus->marks[1].frames};
    for (size_t first = 0; first < count; first += PIECE_BLOCKS) {
        FW_SCRATCH(own);
        const size_t blocks = fw_min_size(PIECE_BLOCKS, count - first);
        const size_t frames = blocks * block + 3 * mark.frames;
        const ptrdiff_t from = (ptrdiff_t)(first * block) - (ptrdiff_t)mark.frames;
        const FwStretch piece = {fw_excerpt(&own, recording, from, frames), frames};
        const double *envelope = fw_correlate(&own, &noise_floor, piece, mark, 0) + mark.frames;
        for (size_t n = 0; n < blocks * block; n++) {
            double *value = &likeness.values[first + n / block];
            *value = fmax(*value, envelope[n]);
        }
    }
    return likeness;
}

/** Of the blocks from `first` up to `end` that the recording has. 0 if it has none. */
static double quantile(const Likeness *likeness, ptrdiff_t first, ptrdiff_t end, double share)
{
    first = first < 0 ? 0 : first;
    end = end > likeness->count ? likeness->count : end;
    return first < end ? fw_quantile(likeness->values + first, (size_t)(end - first), share) : 0;
}

static double surroundings(const Likeness *likeness, ptrdiff_t at)
{
    return fmax(quantile(likeness, at - SIDE_BLOCKS, at, 0.5),
                quantile(likeness, at + 1, at + SIDE_BLOCKS, 0.5));
}

/** The strongest mark from `first` up to `end`, or -1. */
static ptrdiff_t find_mark(const Likeness *likeness, ptrdiff_t first, ptrdiff_t end)
{
    ptrdiff_t best = -1;
    for (ptrdiff_t at = first < 0 ? 0 : first; at < end && at < likeness->count; at++) {
        if ((best < 0 || likeness->values[at] > likeness->values[best]) &&
            likeness->values[at] > least_prominence * surroundings(likeness, at)) {
            best = at;
        }
    }
    return best;
}

static bool has_mark_near(const Likeness *likeness, ptrdiff_t at, ptrdiff_t reach, double least)
{
    const ptrdiff_t found = find_mark(likeness, at - reach, at + reach);
    return found >= 0 && likeness->values[found] > least;
}

static void explain(const FwStimulus *stimulus, const Likeness *likeness, FwFindings *findings)
{
    const ptrdiff_t block = (ptrdiff_t)likeness->block;
    const ptrdiff_t between =
        (ptrdiff_t)(stimulus->marks[1].first - stimulus->marks[0].first) / block;
    const ptrdiff_t length = (ptrdiff_t)stimulus->marks[1].frames / block;
    const ptrdiff_t reach = SLIP_BLOCKS + (ptrdiff_t)(FW_MOST_DRIFT_PPM * 1e-6 * (double)between);
    const ptrdiff_t mark = find_mark(likeness, 0, likeness->count);
    const double height = mark < 0 ? 0 : likeness->values[mark];
    if (mark < 0 || has_mark_near(likeness, mark - between, reach, height / 10) ||
        has_mark_near(likeness, mark + between, reach, height / 10)) {
        return;
    }
    /* The rows lie on one side of the mark, clear of its own reverberation. */
    const double before = quantile(likeness, mark - between, mark - length, 0.9);
    const double after = quantile(likeness, mark + 2 * length, mark + between, 0.9);
    const double spacing_seconds = (double)block / stimulus->audio.rate_hz;
    const ptrdiff_t lacking = mark + between + length - likeness->count;
    const double opening =
        height * fw_db_to_gain(stimulus->marks[0].level_dbfs - stimulus->marks[1].level_dbfs);
    const double faintest = height / 100;
    const bool is_opening = after > fmax(2 * before, faintest);
    const bool is_closing = before > fmax(2 * after, faintest);
    const bool lacks_opening =
        mark >= between &&
        opening > 2 * quantile(likeness, mark - between - reach, mark - between + reach, 1);
    if (lacking > 0 && (is_opening || (!is_closing && mark < between))) {
        fw_findings_refuse(findings, FW_REFUSAL_CUT_SHORT, "it ends %.2f s before the sound does",
                           (double)lacking * spacing_seconds);
    } else if (is_closing && mark < between) {
        fw_findings_refuse(findings, FW_REFUSAL_INTERRUPTED,
                           "it starts %.2f s after the sound does",
                           (double)(between - mark) * spacing_seconds);
    } else if (lacks_opening && (is_closing || (!is_opening && lacking <= 0))) {
        fw_findings_refuse(findings, FW_REFUSAL_ASLEEP, FW_MISSING_START);
    } else if (lacks_opening && !is_opening) {
        fw_findings_refuse(findings, FW_REFUSAL_PART_MISSING,
                           "only the start or only the end of the stimulus is in it");
    }
}

void fw_explain_lone_mark(const FwStimulus *stimulus, const FwAudio *recording,
                          FwFindings *findings)
{
    if (!fw_has_marks(stimulus) || (double)recording->frames < recording->rate_hz) {
        return;
    }
    FW_SCRATCH(scratch);
    FwAudio converted =
        fw_resample(&(FwAudio){recording->rate_hz, 1, recording->frames, recording->samples},
                    stimulus->audio.rate_hz);
    const Likeness likeness = correlate(&scratch, stimulus, &converted);
    fw_audio_free(&converted);
    explain(stimulus, &likeness, findings);
}
