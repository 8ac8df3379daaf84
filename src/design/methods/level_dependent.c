/*
 * The level table sits after the linear correction and sees what the loudspeaker is to play, so it
 * describes the loudspeaker alone: the room correction can change without it, and it without that.
 */
#include "base/fft.h"
#include "base/log.h"
#include "design/analysis/survey.h"
#include "design/methods/level_methods.h"
#include "design/nonlinear/compression.h"
#include "design/nonlinear/ladder_linear.h"
#include "design/nonlinear/level_headroom.h"
#include "design/nonlinear/nonlinear_stages.h"
#include "engine/profile/level_bins.h"
#include "engine/profile/response.h"
#include "measure/spectrum/smoothing.h"

#define LOWEST_HZ 16.0
#define HIGHEST_SHARE_OF_RATE 0.45
#define ROW_STEP_DB 1.0

/* The smoothing that is like a bin's two band-passes, over the width of each. */
#define SMOOTHING_PER_WIDTH 0.85

/* Outside the band the extra gain fades to nothing over this distance. */
#define FADE_OCTAVES 0.75

enum {
    FADE_BINS = 3, /* At most, at each end. */
    BISECTIONS = 16,
};

typedef struct Draft {
    const FwLevelOptions *options;
    FwCompression compression;
    FwRange band_hz;
    double top_db[FW_MAX_LEVEL_BINS]; /* What each bin reads when the input is the loudest row. */
    FwLevelBins table;
} Draft;

static void place_bins(Draft *draft, double rate_hz)
{
    FwLevelBins *table = &draft->table;
    const double octaves = log2(draft->band_hz.high / draft->band_hz.low);
    const double steps = fw_clamp(round(octaves * draft->options->bins_per_octave), 1,
                                  FW_MAX_LEVEL_BINS - 2 * FADE_BINS - 1);
    const double spacing = fmax(octaves / steps, 1.0 / 12);
    const int fade_bins = (int)fmin(ceil(FADE_OCTAVES / spacing - 0.25), FADE_BINS);
    for (int step = -fade_bins; step <= (int)steps + fade_bins; step++) {
        const double hz = draft->band_hz.low * exp2(step * spacing);
        if (hz < HIGHEST_SHARE_OF_RATE * rate_hz * 1.001) {
            table->hz[table->bins++] = hz;
        }
    }
}

/* 1 in the band, and 0 at the outermost bins beyond it. */
static double share_in_band(const Draft *draft, size_t bin)
{
    const FwLevelBins *table = &draft->table;
    const double hz = table->hz[bin];
    const double fade_octaves = log2(draft->band_hz.low / table->hz[0]);
    const double outside_octaves = log2(fmax(draft->band_hz.low / hz, hz / draft->band_hz.high));
    return fw_raised_cosine(1 - outside_octaves / fade_octaves);
}

/* A new linear correction is about to be scaled to its peak gain, and takes this off each bin. */
static void lower_tops_by_linear(Draft *draft, const FwChannel *channel)
{
    FW_SCRATCH(scratch);
    const FwProfile *linear = channel->linear;
    const size_t size = fw_next_power_of_two((size_t)linear->rate_hz);
    const double complex *response = fw_profile_spectrum(&scratch, linear, 0, FW_ALL_STAGES, size);
    const FwSpectrum spectrum = {linear->rate_hz, size,
                                 FW_TAKE(&scratch, double, fw_fft_bins(size))};
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        spectrum.power[bin] = fw_power(response[bin]);
    }
    const double scale_db =
        channel->options->peak_gain_db - fw_profile_peak_gain_db(linear, 0, FW_ALL_STAGES);
    for (size_t bin = 0; bin < draft->table.bins; bin++) {
        const double power = fw_smooth_at(&spectrum, draft->table.hz[bin],
                                          SMOOTHING_PER_WIDTH * draft->table.width_octaves);
        draft->top_db[bin] += fmin(fw_power_to_db(power) + scale_db, 0);
    }
}

/* Everything is turned down by `room_db` first, which itself lessens the compression. */
static double extra_gain_db(const Draft *draft, size_t bin, double level_db, double room_db)
{
    const double hz = fw_clamp(draft->table.hz[bin], draft->band_hz.low, draft->band_hz.high);
    return share_in_band(draft, bin) *
           fw_compression_undo_db(&draft->compression, hz,
                                  fmin(level_db, draft->top_db[bin]) - room_db,
                                  draft->options->max_extra_gain_db);
}

/* The least attenuation that covers the extra gain needed at the loudest level. */
static double least_room_db(const Draft *draft)
{
    FwRange room_db = {0, draft->options->max_extra_gain_db};
    for (int i = 0; i < BISECTIONS; i++) {
        const double tried_db = (room_db.low + room_db.high) / 2;
        bool enough = true;
        for (size_t bin = 0; enough && bin < draft->table.bins; bin++) {
            enough = extra_gain_db(draft, bin, INFINITY, tried_db) <= tried_db;
        }
        *(enough ? &room_db.high : &room_db.low) = tried_db;
    }
    return room_db.high;
}

static void fill_rows(Draft *draft)
{
    FwLevelBins *table = &draft->table;
    const FwCompression *compression = &draft->compression;
    const double room_db = least_room_db(draft);
    const double lowest_db = compression->level_db[0];
    const double span_db = compression->level_db[compression->rows - 1] - lowest_db;
    table->rows = 1 + (size_t)fmin(ceil(span_db / ROW_STEP_DB), FW_MAX_LEVEL_ROWS - 1);
    for (size_t row = 0; row < table->rows; row++) {
        table->level_db[row] = lowest_db + span_db * (double)row / (double)(table->rows - 1);
        for (size_t bin = 0; bin < table->bins; bin++) {
            table->gain_db[row][bin] =
                (float)(extra_gain_db(draft, bin, table->level_db[row], room_db) - room_db);
        }
    }
    if (room_db > 0 && room_db == draft->options->max_extra_gain_db) {
        fw_log_warning("the loudest level compresses by more than max-extra-gain, %g dB, and is "
                       "corrected only that far",
                       room_db);
    }
}

static bool choose_band(Draft *draft, const FwChannel *channel, const FwMeasurement *ladder,
                        FwError *error)
{
    FW_SCRATCH(scratch);
    FwSurvey survey = {.options = channel->options, .crossover = channel->crossover};
    if (!fw_survey_make(&scratch, &survey, channel->loudspeaker, error)) {
        return false;
    }
    const FwRange band_hz = survey.band_hz;
    const double rate_hz = fmin(ladder->response.rate_hz, channel->linear->rate_hz);
    draft->band_hz.low = fmax(fmax(band_hz.low, ladder->low_hz), LOWEST_HZ);
    draft->band_hz.high =
        fmin(fmin(band_hz.high, ladder->high_hz), HIGHEST_SHARE_OF_RATE * rate_hz);
    return fw_band_is_workable(draft->band_hz) ||
           FW_FAIL(error, FW_ERR_OPTION, "the ladder has nothing from %g to %g Hz; change the band",
                   band_hz.low, band_hz.high);
}

bool fw_design_level_dependent(FwChannel *channel, FwError *error)
{
    const FwLevelOptions *options = &channel->options->level;
    const FwMeasurement *ladder = fw_ladder_find(channel->loudspeaker, options->range_db, error);
    if (!ladder) {
        return false;
    }
    const bool new_linear = !fw_channel_has_room_correction(channel);
    Draft draft = {.options = options,
                   .table = fw_level_bins_outline(options, ladder->response.rate_hz)};
    if ((new_linear && !fw_ladder_design_linear(channel, FW_LADDER_QUIET, error)) ||
        !choose_band(&draft, channel, ladder, error)) {
        return false;
    }
    place_bins(&draft, ladder->response.rate_hz);
    draft.compression =
        fw_compression_of(ladder, options->range_db, 1.0 / options->bins_per_octave);
    for (size_t bin = 0; bin < draft.table.bins; bin++) {
        draft.top_db[bin] = draft.compression.level_db[draft.compression.rows - 1];
    }
    if (new_linear) {
        lower_tops_by_linear(&draft, channel);
    }
    fill_rows(&draft);
    fw_compression_free(&draft.compression);
    return fw_nonlinear_replace(channel, fw_stage_level_bins(&draft.table), error);
}
