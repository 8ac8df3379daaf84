#include "design/nonlinear/ladder_linear.h"

#include "base/fft.h"
#include "design/linear/linear.h"
#include "design/methods/methods.h"
#include "design/nonlinear/compression.h"

#define SOURCE_NOTE "made-from"

/* One ladder is taken to be a measurement of the loudspeaker itself, and is followed closely. */
#define SINGLE_SMOOTHING_PER_OCTAVE 24

/* The chosen row that is nearest to the one that the analysis found best. */
static size_t main_row(const FwCompression *compression, const FwMeasurement *ladder)
{
    size_t row = 0;
    while (row + 1 < compression->rows && compression->source_row[row] < ladder->main_level) {
        row++;
    }
    return row;
}

static double aimed_change_db(const FwCompression *compression, FwLadderAim aim, double hz)
{
    double sum_db = 0;
    for (size_t row = 0; aim == FW_LADDER_MEAN && row < compression->rows; row++) {
        sum_db += fw_curve_at(&compression->change[row], hz);
    }
    return sum_db / (double)compression->rows;
}

/* A clear row, with its own compression exchanged for the aimed one, stands for the ladder. */
static FwMeasurement *stand_in(const FwMeasurement *ladder, const FwLevelOptions *options,
                               FwLadderAim aim)
{
    FW_SCRATCH(scratch);
    FwCompression compression =
        fw_compression_of(ladder, options->range_db, 1.0 / options->bins_per_octave);
    const size_t row = main_row(&compression, ladder);
    FwMeasurement *copy = fw_measurement_copy(ladder);
    copy->main_level = compression.source_row[row];

    const size_t frames = copy->response.frames;
    const size_t size = fw_next_power_of_two(2 * frames);
    double *gain = FW_TAKE(&scratch, double, fw_fft_bins(size));
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        const double hz = (double)bin * copy->response.rate_hz / (double)size;
        gain[bin] = fw_db_to_gain(aimed_change_db(&compression, aim, hz) -
                                  fw_curve_at(&compression.change[row], hz));
    }
    fw_compression_free(&compression);

    float *impulse = fw_audio_channel(&copy->response, copy->main_level);
    double complex *spectrum = fw_fft_float(&scratch, impulse, frames, size);
    const double complex *exchange = fw_minimum_phase(&scratch, gain, size);
    for (size_t bin = 0; bin < fw_fft_bins(size); bin++) {
        spectrum[bin] *= exchange[bin];
    }
    const double *exchanged = fw_fft_inverse(&scratch, spectrum, size);
    for (size_t frame = 0; frame < frames; frame++) {
        impulse[frame] = (float)exchanged[frame];
    }
    return copy;
}

bool fw_ladder_design_linear(FwChannel *channel, FwLadderAim aim, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t count = channel->loudspeaker.position_count;
    FwDesignOptions options = *channel->options;
    if (count == 1 && options.smoothing_per_octave == 0) {
        options.smoothing_per_octave = SINGLE_SMOOTHING_PER_OCTAVE;
    }
    FwMeasurement **positions = FW_TAKE(&scratch, FwMeasurement *, count);
    for (size_t i = 0; i < count; i++) {
        const FwMeasurement *position = channel->loudspeaker.positions[i];
        positions[i] = fw_ladder_rows(position, options.level.range_db) > 1
                           ? stand_in(position, &options.level, aim)
                           : fw_measurement_copy(position);
    }
    const FwLoudspeaker loudspeaker = {(const FwMeasurement *const *)positions, count};
    const FwLinearMethod method = {.realise = fw_realise_minimum_phase};
    const bool designed = fw_channel_design_linear(channel, &method, &options, loudspeaker, error);
    for (size_t i = 0; i < count; i++) {
        fw_measurement_free(positions[i]);
    }
    return designed && fw_profile_set_note(channel->linear, SOURCE_NOTE, "ladder", error);
}

bool fw_channel_has_room_correction(const FwChannel *channel)
{
    const FwOutput *output = &channel->linear->outputs[0];
    bool filters = false;
    for (size_t i = 0; i < output->stage_count; i++) {
        const FwStage *stage = &output->stages[i];
        filters = filters || (stage->role == FW_ROLE_CORRECTION && stage->kind != FW_STAGE_GAIN &&
                              stage->kind != FW_STAGE_DELAY);
    }
    return channel->corrected_on_paths ||
           (filters && !fw_profile_note(channel->linear, SOURCE_NOTE));
}
