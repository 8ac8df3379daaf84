#include "design/bass/sources.h"

#include "design/analysis/band.h"
#include "design/analysis/trust.h"
#include "design/bass/onset.h"
#include "design/target.h"
#include "engine/profile/response.h"

#include <string.h>

enum {
    /** Bins up to 2 kHz, which take in the midrange that the bass is matched to. */
    WIDE_BINS = 2000 * FW_BASS_SIZE / FW_BASS_RATE_HZ
};

static const double midrange_from_hz = 250;
static const FwRange searched_hz = {16, 3600};
static const FwRange boost_reference_hz = {100, 10000};
/** A take that is all noise then still has a range, and a level too low to be of use. */
static const double least_trust = 1e-4;
/** What is kept of a response after its arrival, and how much of that fades out. */
static const double kept_seconds = 1.1;
static const double fade_seconds = 0.2;

typedef struct Survey {
    const FwBassRequest *request;
    FwBassSources *sources;
    FwGrid grid;    /**< At the lowest rate, to which all takes are brought. */
    double *wanted; /**< By wide bin: the target as the microphone would read it. */
    /** By input, position and wide bin: the corrected loudspeaker, with all its ways. */
    double complex *heard;
    double covered_hz[FW_MAX_CHANNELS]; /**< By input: the top of what was measured. */
} Survey;

static bool take_target(FwScratch *scratch, Survey *survey, FwError *error)
{
    const FwDesignOptions *options = survey->request->options;
    FwCurve target = fw_grid_curve(&survey->grid, fw_grid_values(scratch, &survey->grid));
    if (!fw_target_sample(options, 0, &target, error)) {
        return false;
    }
    survey->wanted = FW_TAKE(scratch, double, WIDE_BINS);
    for (size_t k = 0; k < WIDE_BINS; k++) {
        const double hz = fmax(fw_bass_hz(k), survey->grid.hz[0]);
        survey->wanted[k] =
            fw_db_to_gain(fw_curve_at(&target, hz) + fw_curve_at(&options->microphone, hz));
    }
    return true;
}

/** The wide bins over the target, with their phase counted from the common time zero. */
static double complex *take_spectrum(FwScratch *scratch, const Survey *survey,
                                     const FwPosition *position, double arrival_seconds,
                                     double gain)
{
    const double rate_hz = survey->grid.rate_hz;
    const size_t size = fw_bass_transform_size(rate_hz);
    const double end = fmax(position->arrival_frames, 0) + kept_seconds * rate_hz;
    double *kept = FW_TAKE(scratch, double, size);
    for (size_t n = 0; n < fw_min_size(position->frames, (size_t)end); n++) {
        const double left = (end - (double)n) / (fade_seconds * rate_hz);
        kept[n % size] += position->impulse[n] * (left < 1 ? fw_raised_cosine(left) : 1);
    }
    double complex *bins = fw_fft(scratch, kept, size, size);
    const double start_seconds = arrival_seconds - position->arrival_frames / rate_hz;
    for (size_t k = 0; k < WIDE_BINS; k++) {
        bins[k] *= gain * fw_delay_at(fw_bass_hz(k), start_seconds) / survey->wanted[k];
    }
    return bins;
}

/** The positions' mean power, of which noise is no part. Sets the source's noise. */
static double *heard_power(FwScratch *scratch, const Survey *survey, FwPosition *takes,
                           FwRange covered_hz, FwBassSource *source)
{
    const FwGrid *grid = &survey->grid;
    const FwBassPositions *positions = &survey->sources->positions;
    double *power = fw_grid_values(scratch, grid);
    for (size_t p = 0; p < positions->count; p++) {
        takes[p].weight = positions->weights[p];
        for (size_t i = 0; i < grid->count; i++) {
            power[i] += takes[p].weight * fw_square(positions->gains[p]) * takes[p].power[i];
        }
        const FwCurve noise = fw_grid_curve(grid, takes[p].noise_share);
        for (size_t k = 1; k < FW_BASS_BINS; k++) {
            source->noise[k] += takes[p].weight * fw_curve_at(&noise, fw_bass_hz(k));
        }
    }
    const FwSpan span = fw_grid_span(grid, fw_range_overlap(covered_hz, searched_hz));
    const double *trust = fw_weigh_noise(scratch, grid, span, takes, positions->count);
    for (size_t i = 0; i < grid->count; i++) {
        power[i] *= fmax(trust[i], least_trust);
    }
    return power;
}

/** A room that lifts all the bass would hide where it falls, so it is also judged against itself.
 */
static FwUsableBand usable_band(const FwGrid *grid, const double *power, FwRange open_hz)
{
    FwUsableBand usable = fw_usable_band(grid, power, open_hz);
    const FwRange bass_hz = {open_hz.low, fmin(open_hz.high, midrange_from_hz)};
    if (usable.hz.high > 4 * midrange_from_hz && fw_band_is_workable(bass_hz)) {
        const FwUsableBand bass = fw_usable_band(grid, power, bass_hz);
        usable.hz.low = fmax(usable.hz.low, bass.hz.low);
        usable.rolls_off |= bass.rolls_off;
    }
    return usable;
}

/** `power` is the mean of the positions, and is overwritten. */
static void find_range(const Survey *survey, const FwBassOutput *output, FwRange covered_hz,
                       double *power, FwBassSource *source)
{
    FW_SCRATCH(scratch);
    const FwGrid *grid = &survey->grid;
    const double *crossover_db =
        output->crossover ? fw_grid_gain_db(&scratch, grid, output->crossover, 0, FW_ALL_STAGES)
                          : fw_grid_values(&scratch, grid);
    const double top_db = crossover_db[fw_span_peak(crossover_db, (FwSpan){0, grid->count})];
    size_t corner = 0;
    while (crossover_db[corner] < top_db - 6) {
        corner++;
    }
    for (size_t i = 0; i < grid->count; i++) {
        const double microphone_db =
            fw_curve_at(&survey->request->options->microphone, grid->hz[i]);
        power[i] /= fw_db_to_power(fmax(crossover_db[i] - top_db, -40) + microphone_db);
    }

    const FwRange passband_hz = fw_passband(grid, crossover_db);
    const FwRange known_hz = fw_range_overlap(covered_hz, searched_hz);
    const FwRange open_hz = fw_range_overlap(known_hz, passband_hz);
    const FwUsableBand usable = fw_band_is_workable(open_hz) ? usable_band(grid, power, open_hz)
                                                             : (FwUsableBand){.hz = passband_hz};
    source->edge_hz = usable.rolls_off || known_hz.low > passband_hz.low ? usable.hz.low : 0;
    source->range_hz = (FwRange){fmax(usable.hz.low, grid->hz[corner]), usable.hz.high};

    const double *level_db = fw_grid_smooth_db(&scratch, grid, power, 1.0 / 3);
    const FwSpan bass = fw_grid_span(grid, fw_range_overlap(usable.hz, (FwRange){30, 120}));
    for (size_t i = bass.first; i < bass.end; i++) {
        const size_t bin = fw_min_size((size_t)(grid->hz[i] / fw_bass_hz(1)), WIDE_BINS - 1);
        power[i] = level_db[i] - fw_gain_to_db(survey->wanted[bin]) +
                   fw_curve_at(&survey->request->options->microphone, grid->hz[i]);
    }
    source->level = fw_db_to_gain(fw_span_mean(power, bass) + top_db);
}

static const double complex *take_correction(FwScratch *scratch, const FwProfile *correction,
                                             FwBassSource *source)
{
    const FwGrid grid = fw_grid_new(scratch, correction->rate_hz);
    source->correction_gain =
        fw_db_to_gain(fw_span_mean(fw_grid_gain_db(scratch, &grid, correction, 0, FW_ALL_STAGES),
                                   fw_grid_span(&grid, boost_reference_hz)));
    source->correction_seconds =
        (double)fw_profile_latency_frames(correction, 0, FW_ALL_STAGES) / correction->rate_hz;
    const double complex *bins = fw_profile_spectrum(scratch, correction, 0, FW_ALL_STAGES,
                                                     fw_bass_transform_size(correction->rate_hz));
    memcpy(source->correction.at, bins, sizeof source->correction.at);
    return bins;
}

static void take_source(FwScratch *scratch, Survey *survey, size_t c)
{
    FW_SCRATCH(own);
    const FwBassOutput *output = &survey->request->outputs[c];
    const FwBassSources *sources = survey->sources;
    FwBassSource *source = &sources->outputs[c];
    const double complex *correction =
        fw_bass_is_main(output) ? take_correction(&own, output->correction, source) : NULL;
    if (!fw_bass_is_measured(output)) {
        return;
    }
    source->responses = FW_TAKE(scratch, FwBassSpectrum, sources->positions.count);
    source->onset_seconds = FW_TAKE(scratch, double, sources->positions.count);
    FwPosition *takes = FW_TAKE(&own, FwPosition, sources->positions.count);
    FwRange covered_hz = {0, INFINITY};
    for (size_t p = 0; p < sources->positions.count; p++) {
        FW_SCRATCH(brief);
        const FwMeasurement *take = output->loudspeaker.positions[p];
        takes[p] = fw_position_of(&own, &survey->grid, take, &(FwTimeWindow){0});
        const double complex *bins = take_spectrum(&brief, survey, &takes[p], take->arrival_seconds,
                                                   sources->positions.gains[p]);
        memcpy(source->responses[p].at, bins, sizeof source->responses[p].at);
        source->onset_seconds[p] =
            output->subwoofer ? fw_bass_onset_seconds(&source->responses[p], take->arrival_seconds)
                              : take->arrival_seconds;
        covered_hz = fw_range_overlap(covered_hz, (FwRange){take->low_hz, take->high_hz});
        for (size_t k = 0; correction && k < WIDE_BINS; k++) {
            survey->heard[(output->input * sources->positions.count + p) * WIDE_BINS + k] +=
                bins[k] * correction[k];
        }
    }
    find_range(survey, output, covered_hz, heard_power(&own, survey, takes, covered_hz, source),
               source);
    if (correction) {
        survey->covered_hz[output->input] =
            fmax(survey->covered_hz[output->input], covered_hz.high);
    }
}

/** The mean in dB, over positions and sixths of an octave. */
static double midrange_gain(const Survey *survey, size_t input)
{
    const FwBassSources *sources = survey->sources;
    const double step = exp2(1.0 / 6);
    const double top = fmin(survey->covered_hz[input] / fw_bass_hz(1), WIDE_BINS);
    const double bottom = fmin(midrange_from_hz / fw_bass_hz(1), top / 2);
    const size_t bands = (size_t)(log(top / bottom) / log(step));
    double level_db = 0;
    for (size_t p = 0; p < sources->positions.count; p++) {
        const double complex *heard =
            &survey->heard[(input * sources->positions.count + p) * WIDE_BINS];
        for (size_t band = 0; band < bands; band++) {
            const size_t first = (size_t)(bottom * pow(step, (double)band));
            const size_t end = fw_max_size((size_t)((double)first * step), first + 1);
            double power = 0;
            for (size_t k = first; k < end; k++) {
                power += fw_power(heard[k]) / (double)(end - first);
            }
            level_db += sources->positions.weights[p] * fw_power_to_db(power) / (double)bands;
        }
    }
    return fw_db_to_gain(level_db);
}

bool fw_bass_sources_make(FwScratch *scratch, const FwBassRequest *request, FwBassSources *sources,
                          FwError *error)
{
    FW_SCRATCH(own);
    *sources = (FwBassSources){.outputs = FW_TAKE(scratch, FwBassSource, request->output_count)};
    Survey survey = {request, sources, .grid = fw_grid_new(&own, FW_MIN_RATE_HZ)};
    if (!fw_bass_positions_make(scratch, request, &sources->positions, error) ||
        !take_target(&own, &survey, error)) {
        return false;
    }
    survey.heard =
        FW_TAKE(&own, double complex, request->input_count * sources->positions.count * WIDE_BINS);
    for (size_t c = 0; c < request->output_count; c++) {
        take_source(scratch, &survey, c);
    }
    for (size_t input = 0; input < request->input_count; input++) {
        sources->midrange[input] = survey.covered_hz[input] > 0 ? midrange_gain(&survey, input) : 0;
    }
    return true;
}
