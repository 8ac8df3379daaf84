#include "ctl/job/child/inputs.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/state/curves.h"
#include "ctl/state/takes.h"
#include "design/notes.h"
#include "format/measurement/curve_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool load_target(FwJobRequest *order, FwError *error)
{
    FwDesignOptions *options = &order->values.design;
    FwFilePath path;
    fw_curve_free(&options->target_curve);
    if (strcmp(options->target, FW_CUSTOM_TARGET) == 0) {
        return fw_target_points_parse(order->values.target_points, &options->target_curve, error);
    }
    return fw_target_locate(order->state.text, options->target, &path, error) &&
           (!path.text[0] || fw_curve_read(path.text, &options->target_curve, error));
}

static bool load_calibration(FwJobRequest *order, FwError *error)
{
    const FwFilePath path = fw_calibration_locate(order->state.text, order->calibration.text);
    FwCurveFile file;
    if (!path.text[0]) {
        return true;
    }
    if (!fw_calibration_read(path.text, &file, error)) {
        return false;
    }
    fw_curve_free(&order->values.design.microphone);
    order->values.design.microphone = fw_curve_copy(&file.level);
    if (order->values.analysis.sensitivity_dbfs == 0 && isfinite(file.sensitivity_dbfs)) {
        order->values.analysis.sensitivity_dbfs = file.sensitivity_dbfs;
    }
    fw_curve_file_free(&file);
    return true;
}

bool fw_child_load_curves(FwChild *child, FwError *error)
{
    return load_target(&child->order, error) && load_calibration(&child->order, error);
}

FwProfile *fw_child_lay_out(const FwChild *child, FwError *error)
{
    const FwJobRequest *order = &child->order;
    const double own_rate_hz = child->profile ? child->profile->rate_hz : FW_USUAL_RATE_HZ;
    FwProtectedLayout how = {&order->protection, child->layout,       FW_ENTRY_OUTPUT,
                             order->input_count, order->output_count, {FW_LEFT_ALONE}};
    return fw_protection_lay_out(&how, child->profile,
                                 order->rate_hz > 0 ? order->rate_hz : own_rate_hz, error);
}

FwProfile *fw_child_lay_out_with_target(FwChild *child, FwError *error)
{
    FwProfile *laid = fw_child_lay_out(child, error);
    if (laid && !fw_profile_note(laid, "target") &&
        !(fw_child_load_curves(child, error) &&
          fw_notes_write_options(laid, &child->order.values.design, error))) {
        fw_profile_free(laid);
        return NULL;
    }
    return laid;
}

FwChannelRange fw_child_channels(const FwChild *child)
{
    const int chosen = child->order.values.measure_channel;
    return chosen ? (FwChannelRange){chosen, chosen}
                  : (FwChannelRange){1, (int)child->order.output_count};
}

static void add_take(FwLoudspeaker *loudspeaker, const char *path)
{
    FwError error;
    FwMeasurement *take = fw_measurement_load(path, &error);
    if (!take) {
        fw_log_warning("a take is left out: %s", error.message);
        return;
    }
    /* The daemon's takes had a common time before their files said so. */
    take->time_base = take->time_base == FW_TIME_UNKNOWN ? FW_TIME_COMMON : take->time_base;
    const FwMeasurement **positions = fw_reallocate(
        (void *)loudspeaker->positions, loudspeaker->position_count + 1, sizeof(void *));
    positions[loudspeaker->position_count++] = take;
    loudspeaker->positions = positions;
}

/** Whether every channel that has any take has one at this position. */
static bool is_complete(const FwChild *child, int position)
{
    const char *state = child->order.state.text;
    for (int channel = 1; channel <= (int)child->order.output_count; channel++) {
        if (!fw_take_exists(state, channel, position) && fw_take_next(state, channel, 0) > 0) {
            return false;
        }
    }
    return true;
}

static void add_positions(const FwChild *child, int channel, bool complete, FwLoudspeaker *takes)
{
    const char *state = child->order.state.text;
    for (int position = 0; (position = fw_take_next(state, channel, position));) {
        if (is_complete(child, position) == complete) {
            add_take(takes, fw_take_path(state, channel, position).text);
        }
    }
}

FwTakeSet fw_take_set_load(const FwChild *child)
{
    const char *state = child->order.state.text;
    FwTakeSet takes = {.count = 0};
    for (int channel = 1; channel <= (int)child->order.output_count; channel++) {
        add_positions(child, channel, true, &takes.measured[channel - 1]);
        add_positions(child, channel, false, &takes.measured[channel - 1]);
        takes.count += takes.measured[channel - 1].position_count;

        const FwFilePath verification = fw_verification_path(state, child->profile_hash, channel);
        if (access(verification.text, F_OK) == 0) {
            add_take(&takes.verified[channel - 1], verification.text);
        }
        const FwFilePath plain = fw_uncorrected_path(state, child->profile_hash, channel);
        if (access(plain.text, F_OK) == 0) {
            add_take(&takes.uncorrected[channel - 1], plain.text);
        }
    }
    return takes;
}

static void free_loudspeaker(FwLoudspeaker *loudspeaker)
{
    for (size_t i = 0; i < loudspeaker->position_count; i++) {
        fw_measurement_free((FwMeasurement *)loudspeaker->positions[i]);
    }
    free((void *)loudspeaker->positions);
}

void fw_take_set_free(FwTakeSet *takes)
{
    for (size_t output = 0; output < FW_MAX_CHANNELS; output++) {
        free_loudspeaker(&takes->measured[output]);
        free_loudspeaker(&takes->verified[output]);
        free_loudspeaker(&takes->uncorrected[output]);
    }
    *takes = (FwTakeSet){.count = 0};
}
