#include "measure/generator.h"

#include "base/numbers.h"
#include "measure/kinds/sweep.h"
#include "measure/kinds/table.h"

/** The lengths, in seconds, of the frame around the rows. */
typedef struct Frame {
    double lead_in;
    double mark;
    double after_mark;
    double decay;
    double tail; /**< Lets a recording of the stimulus's own length have some latency. */
} Frame;

static const Frame full_frame = {0.5, 0.3, 0.5, 1.0, 1.2};
static const Frame brief_frame = {0.25, 0.2, 0.25, 0.45, 0.3};

/** The marks differ by enough to work a compressor. */
static const double between_marks_db = 10;

/** On a ladder they keep below the levels at which a loudspeaker compresses. */
static const double marks_below_ladder_db = 12;

/** A trailer is noise, whose peak a sweep could not hold without bottoming a woofer. */
static const double rows_below_trailer_db = 12;

/** The wake-up sound and the reference's chirps keep under the loud mark. */
static const double wake_below_mark_db = 3;
static const double chirp_below_mark_db = 3;

static const double chirp_seconds = 0.25;
static const double around_chirp_seconds = 0.3;

/** Puts a part at `*end`, and moves that past it and the pause after it. */
static FwPart append(size_t *end, size_t frames, size_t pause_frames, double level_dbfs)
{
    const FwPart part = {*end, frames, level_dbfs};
    *end += frames + pause_frames;
    return part;
}

/** Lays out what comes before the lead-in, and gives its end. */
static size_t lay_out_prelude(FwStimulus *stimulus, double mark_dbfs)
{
    const FwStimulusSpec *spec = &stimulus->spec;
    const double rate_hz = stimulus->audio.rate_hz;
    const size_t wake_frames = fw_seconds_to_frames(spec->wake_seconds, rate_hz);
    const size_t pause_frames =
        wake_frames ? fw_seconds_to_frames(spec->decay_seconds, rate_hz) : 0;
    size_t end = 0;
    if (spec->reference) {
        stimulus->wakes[0] =
            append(&end, wake_frames, pause_frames, mark_dbfs - wake_below_mark_db);
        end += fw_seconds_to_frames(FW_LEAD_SECONDS * 2, rate_hz);
        stimulus->chirps[0] =
            append(&end, fw_seconds_to_frames(chirp_seconds, rate_hz),
                   fw_seconds_to_frames(FW_REFERENCE_REACH_SECONDS + around_chirp_seconds, rate_hz),
                   mark_dbfs - chirp_below_mark_db);
    }
    stimulus->own.first = end;
    stimulus->wakes[1] = append(&end, wake_frames, pause_frames, mark_dbfs - wake_below_mark_db);
    return end;
}

static void lay_out(FwStimulus *stimulus, const Frame *frame, const FwRowShape *shape)
{
    const FwStimulusSpec *spec = &stimulus->spec;
    const double rate_hz = stimulus->audio.rate_hz;
    const double peak_dbfs = fw_stimulus_peak_dbfs(spec);
    const FwTrailer *trailer = fw_trailer_of(spec->kind);
    const double gain_db = trailer ? -rows_below_trailer_db : 0;
    const double mark_dbfs =
        gain_db + fmax(fw_stimulus_level_dbfs(spec, 0), peak_dbfs - marks_below_ladder_db) +
        shape->mark_gain_db;
    const size_t mark_frames = fw_seconds_to_frames(frame->mark, rate_hz);
    const size_t pause_frames = fw_seconds_to_frames(spec->decay_seconds, rate_hz);

    stimulus->lead_in_first = lay_out_prelude(stimulus, mark_dbfs);
    size_t end = stimulus->lead_in_first + fw_seconds_to_frames(frame->lead_in, rate_hz);
    stimulus->marks[0] = append(&end, mark_frames, fw_seconds_to_frames(frame->after_mark, rate_hz),
                                mark_dbfs - between_marks_db);
    for (size_t i = 0; i < stimulus->row_count; i++) {
        stimulus->rows[i] = append(&end, (size_t)shape->frames, pause_frames,
                                   gain_db + fw_stimulus_level_dbfs(spec, (double)i));
    }
    if (trailer) {
        stimulus->trailer = append(&end, trailer->frames(spec, rate_hz), pause_frames, peak_dbfs);
    }
    stimulus->marks[1] =
        append(&end, mark_frames, fw_seconds_to_frames(frame->tail, rate_hz), mark_dbfs);
    stimulus->own.frames = end - stimulus->own.first;
    if (spec->reference) {
        end += fw_seconds_to_frames(FW_REFERENCE_REACH_SECONDS, rate_hz);
        stimulus->chirps[1] = append(&end, stimulus->chirps[0].frames,
                                     fw_seconds_to_frames(around_chirp_seconds, rate_hz),
                                     stimulus->chirps[0].level_dbfs);
    }
    stimulus->audio.frames = end;
}

static bool check_request(const FwStimulusSpec *spec, double rate_hz, FwError *error)
{
    if (!(rate_hz >= FW_MIN_RATE_HZ && rate_hz <= FW_MAX_RATE_HZ)) {
        return FW_FAIL(error, FW_ERR_OPTION, "a rate of %g Hz is outside %d to %d Hz", rate_hz,
                       FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    }
    if (fw_stimulus_count_levels(spec) > FW_MAX_LEVELS) {
        return FW_FAIL(error, FW_ERR_OPTION, "a ladder has at most %d levels; use a larger step",
                       FW_MAX_LEVELS);
    }
    if (!(fw_stimulus_peak_dbfs(spec) <= 0)) {
        return FW_FAIL(error, FW_ERR_OPTION, "a level cannot be above 0 dBFS");
    }
    return true;
}

bool fw_stimulus_plan(FwStimulus *stimulus, const FwStimulusSpec *spec, double rate_hz,
                      FwError *error)
{
    if (!check_request(spec, rate_hz, error)) {
        return false;
    }
    const Frame *frame = spec->brief ? &brief_frame : &full_frame;
    FwStimulus plan = {
        *spec, {rate_hz, 1, 0, NULL}, .row_count = (size_t)fw_stimulus_count_levels(spec)};
    if (plan.spec.decay_seconds == 0) {
        plan.spec.decay_seconds = frame->decay;
    }
    FwRowShape shape = {0};
    if (!fw_technique_of(spec->kind)->plan(&plan.spec, rate_hz, &shape, error)) {
        return false;
    }
    const double seconds =
        (shape.frames / rate_hz + plan.spec.decay_seconds) * (double)plan.row_count;
    const double most_seconds = fmin(FW_STIMULUS_MAX_SECONDS, FW_STIMULUS_MAX_FRAMES / rate_hz);
    if (seconds > most_seconds) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "this stimulus would last %.0f s, and the limit at %g Hz is %.0f s; use "
                       "fewer repeats or levels, or a lower order",
                       seconds, rate_hz, most_seconds);
    }
    lay_out(&plan, frame, &shape);
    *stimulus = plan;
    return true;
}

/** Fills a part from a signal at full scale, which may be the part itself. */
static void place(const FwStimulus *stimulus, const FwPart *part, const float *full_scale)
{
    const double gain = fw_db_to_gain(part->level_dbfs);
    float *samples = stimulus->audio.samples + part->first;
    for (size_t n = 0; n < part->frames; n++) {
        samples[n] = (float)(gain * full_scale[n]);
    }
}

/** The marks never go below the stimulus's band, so they suit any driver that it suits. */
static void render_mark(const FwStimulus *stimulus, float *samples, size_t frames)
{
    const FwRange useful_hz = {25, fmin(20000, 0.42 * stimulus->audio.rate_hz)};
    const double least_ratio = 4;
    const FwRange *band = &stimulus->spec.band_hz;
    const double low_hz = fmax(band->low, useful_hz.low);
    const double highest_hz = low_hz < useful_hz.high / 2 ? useful_hz.high : band->high;
    const double high_hz = fmin(fmax(band->high, low_hz * least_ratio), highest_hz);
    fw_sweep_render((FwRange){low_hz, high_hz}, stimulus->audio.rate_hz, samples, frames);
    fw_fade(samples, frames, frames / 16, frames / 16);
}

/** It falls, so that it is not taken for a mark. */
static void render_chirp(FwRange band_hz, double rate_hz, float *samples, size_t frames)
{
    fw_sweep_render(band_hz, rate_hz, samples, frames);
    fw_fade(samples, frames, frames / 16, frames / 16);
    for (size_t n = 0; n < frames / 2; n++) {
        const float early = samples[n];
        samples[n] = samples[frames - 1 - n];
        samples[frames - 1 - n] = early;
    }
}

/** Pink noise in the lower part of a band, which is what a subwoofer's input listens for. */
static void render_wake(FwRange band_hz, double rate_hz, float *samples, size_t frames)
{
    const FwRange useful_hz = {30, 2000};
    FwStimulusSpec noise = {.band_hz = band_hz};
    noise.band_hz.low = fmax(band_hz.low, fmin(useful_hz.low, band_hz.high / 2));
    noise.band_hz.high = fmin(band_hz.high, fmax(useful_hz.high, 4 * band_hz.low));
    fw_technique_noise.render(&noise, rate_hz, samples, frames);
    const size_t fade_frames = fw_min_size(fw_seconds_to_frames(0.1, rate_hz), frames / 2);
    fw_fade(samples, frames, fade_frames, fade_frames);
}

static void render_surroundings(const FwStimulus *stimulus)
{
    const double rate_hz = stimulus->audio.rate_hz;
    const FwRange chirp_hz = fw_reference_band(stimulus->spec.bass_reference, rate_hz);
    const FwRange bands_hz[] = {chirp_hz, stimulus->spec.band_hz};
    for (size_t i = 0; i < 2; i++) {
        const FwPart *wake = &stimulus->wakes[i];
        const FwPart *chirp = &stimulus->chirps[i];
        if (wake->frames) {
            render_wake(bands_hz[i], rate_hz, stimulus->audio.samples + wake->first, wake->frames);
            place(stimulus, wake, stimulus->audio.samples + wake->first);
        }
        if (chirp->frames) {
            render_chirp(chirp_hz, rate_hz, stimulus->audio.samples + chirp->first, chirp->frames);
            place(stimulus, chirp, stimulus->audio.samples + chirp->first);
        }
    }
}

bool fw_stimulus_make(FwStimulus *stimulus, const FwStimulusSpec *spec, double rate_hz,
                      FwError *error)
{
    if (!fw_stimulus_plan(stimulus, spec, rate_hz, error)) {
        return false;
    }
    stimulus->audio = fw_audio_new(rate_hz, 1, stimulus->audio.frames);

    const FwPart *top = fw_top_row(stimulus);
    float *samples = stimulus->audio.samples + top->first;
    fw_technique_of(spec->kind)->render(&stimulus->spec, rate_hz, samples, top->frames);
    for (size_t i = 0; i < stimulus->row_count; i++) {
        place(stimulus, &stimulus->rows[i], samples);
    }

    samples = stimulus->audio.samples + stimulus->marks[1].first;
    render_mark(stimulus, samples, stimulus->marks[1].frames);
    place(stimulus, &stimulus->marks[0], samples);
    place(stimulus, &stimulus->marks[1], samples);

    if (stimulus->trailer.frames) {
        samples = stimulus->audio.samples + stimulus->trailer.first;
        fw_trailer_of(spec->kind)->render(&stimulus->spec, rate_hz, samples);
        place(stimulus, &stimulus->trailer, samples);
    }
    render_surroundings(stimulus);
    return true;
}
