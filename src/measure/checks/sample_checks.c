#include "measure/checks/sample_checks.h"

#include "base/numbers.h"

enum {
    BINS_BELOW = 8,
    SHORTEST_GAP_FRAMES = 32, /**< Longer than any run in an MLS. */
};

typedef struct Pile {
    double ceiling;
    size_t count; /**< 0 if there is no pile. */
} Pile;

bool fw_check_recording(const FwStimulus *stimulus, const FwAudio *recording, FwFindings *findings)
{
    const double shortest_seconds = 0.05;
    const double faintest_dbfs = -96;
    if (!(recording->rate_hz >= FW_MIN_RATE_HZ && recording->rate_hz <= FW_MAX_RATE_HZ)) {
        return FW_FAIL(&findings->error, FW_ERR_UNSUPPORTED,
                       "the recording's rate is outside %d to %d Hz", FW_MIN_RATE_HZ,
                       FW_MAX_RATE_HZ);
    }
    const double longest_seconds =
        ((double)stimulus->audio.frames + FW_STIMULUS_MAX_PIECE_FRAMES) / stimulus->audio.rate_hz;
    if ((double)recording->frames > longest_seconds * recording->rate_hz) {
        return FW_FAIL(&findings->error, FW_ERR_UNSUPPORTED,
                       "the recording is over %.0f s long; cut it nearer to the stimulus",
                       longest_seconds);
    }
    if (!isfinite(fw_mean_square(recording->samples, recording->frames))) {
        return FW_REFUSE(findings, FW_REFUSAL_INTERRUPTED, "it holds NaN or infinity");
    }
    float lowest = INFINITY;
    float highest = -INFINITY;
    for (size_t n = 0; n < recording->frames; n++) {
        lowest = fminf(lowest, recording->samples[n]);
        highest = fmaxf(highest, recording->samples[n]);
    }
    if (highest - lowest < 2 * fw_db_to_gain(faintest_dbfs)) {
        return FW_REFUSE(findings, highest > lowest ? FW_REFUSAL_SILENT : FW_REFUSAL_NO_INPUT,
                         "nothing in it reaches %g dBFS", faintest_dbfs);
    }
    if ((double)recording->frames < shortest_seconds * recording->rate_hz) {
        return FW_REFUSE(findings, FW_REFUSAL_INTERRUPTED, "it has only %zu frames",
                         recording->frames);
    }
    return true;
}

/*
 * Clipping puts many samples within 0.1% of the extreme, on top of a smooth spread below it. A sine
 * has no more there than in each 1% below, and an MLS through a wire has no spread.
 */
static Pile find_pile(const FwAudio *recording, double sign, size_t periods)
{
    const double pile_depth = 0.001;
    const double bin_depth = 0.01;
    Pile pile = {0};
    for (size_t n = 0; n < recording->frames; n++) {
        pile.ceiling = fmax(pile.ceiling, sign * recording->samples[n]);
    }
    size_t below[BINS_BELOW] = {0};
    for (size_t n = 0; pile.ceiling > 0 && n < recording->frames; n++) {
        const double depth = 1 - sign * recording->samples[n] / pile.ceiling - pile_depth;
        if (depth < 0) {
            pile.count++;
        } else if (depth < BINS_BELOW * bin_depth) {
            below[(size_t)(depth / bin_depth) % BINS_BELOW]++;
        }
    }
    size_t spread = 0;
    size_t empty = 0;
    for (size_t i = 0; i < BINS_BELOW; i++) {
        spread += below[i];
        empty += below[i] == 0;
    }
    /* With no noise, the highest sample of a periodic signal recurs in every period. */
    const size_t by_chance = 6 + 2 * periods;
    if (pile.count <= by_chance || pile.count * BINS_BELOW < 3 * spread || empty > 1) {
        pile.count = 0;
    }
    return pile;
}

static bool check_stretch(const FwAudio *stretch, size_t periods, FwFindings *findings)
{
    const Pile up = find_pile(stretch, 1, periods);
    const Pile down = find_pile(stretch, -1, periods);
    if (up.count + down.count > 0) {
        return FW_REFUSE(findings, FW_REFUSAL_CLIPPED, "%zu samples are flat at %.1f dBFS",
                         up.count + down.count,
                         fw_gain_to_db(up.count ? up.ceiling : down.ceiling));
    }
    return true;
}

/* The closing mark is judged apart, lest its spread be put under the pile of an MLS. */
bool fw_check_clipping(const FwAlignment *alignment, const FwAudio *recording, FwFindings *findings)
{
    const FwTake *take = &alignment->take;
    const FwPart *mark = &take->stimulus->marks[1];
    const double pause_seconds =
        ((double)mark->first - (double)take->pause_frames / 2) / take->rate_hz;
    const size_t pause = fw_seconds_to_frames(pause_seconds + alignment->delay_seconds,
                                              fw_true_rate_hz(alignment, recording));
    const FwAudio sound = fw_while_sounding(alignment, recording);
    const size_t skipped = fw_min_size((size_t)(sound.samples - recording->samples), pause);
    const size_t split = mark->frames ? fw_min_size(pause - skipped, sound.frames) : sound.frames;
    const FwAudio rows = {sound.rate_hz, 1, split, sound.samples};
    const FwAudio rest = {sound.rate_hz, 1, sound.frames - split, sound.samples + split};
    return check_stretch(&rows, take->shape.periods, findings) && check_stretch(&rest, 1, findings);
}

/** Whether the stimulus keeps sounding all around a time, which is only roughly known. */
static bool sounds_around(const FwStimulus *stimulus, double seconds)
{
    const double probe_seconds[] = {-0.01, 0, 0.01};
    const FwAudio *audio = &stimulus->audio;
    for (size_t i = 0; i < FW_COUNT(probe_seconds); i++) {
        const size_t frame = fw_seconds_to_frames(seconds + probe_seconds[i], audio->rate_hz);
        if (frame + 2 > audio->frames || fw_peak(audio->samples + frame, 2) == 0) {
            return false;
        }
    }
    return true;
}

bool fw_check_gaps(const FwAlignment *alignment, const FwAudio *recording, FwFindings *findings)
{
    const float *samples = recording->samples;
    const size_t edge = SHORTEST_GAP_FRAMES;
    const FwAudio sound = fw_while_sounding(alignment, recording);
    /* Well above the step of 16 bits, near which a quiet recording rounds to zero by itself. */
    const double audible = fmax(0.01 * fw_peak(sound.samples, sound.frames), 4.0 / 32768);
    for (size_t first = edge, end = 0; first < recording->frames; first = end + 1) {
        end = first;
        while (end < recording->frames && samples[end] == 0) {
            end++;
        }
        if (end - first < SHORTEST_GAP_FRAMES || end + edge > recording->frames ||
            fmin(fw_peak(samples + first - edge, edge), fw_peak(samples + end, edge)) < audible) {
            continue;
        }
        const double seconds = (double)(first + end) / 2 / fw_true_rate_hz(alignment, recording);
        if (sounds_around(alignment->take.stimulus, seconds - alignment->delay_seconds)) {
            return FW_REFUSE(findings, FW_REFUSAL_INTERRUPTED, "a dropout of %zu frames at %.2f s",
                             end - first, seconds);
        }
    }
    return true;
}
