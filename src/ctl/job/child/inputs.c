#include "ctl/job/child/inputs.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/state/curves.h"
#include "ctl/state/takes.h"
#include "design/notes.h"
#include "design/system/common_time.h"
#include "design/system/inference.h"
#include "format/measurement/curve_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool load_target(FwJobRequest *request, FwError *error)
{
    FwDesignOptions *options = &request->values.design;
    FwFilePath path;
    fw_curve_free(&options->target_curve);
    if (strcmp(options->target, FW_CUSTOM_TARGET) == 0) {
        return fw_target_points_parse(request->values.target_points, &options->target_curve, error);
    }
    return fw_target_locate(request->state.text, options->target, &path, error) &&
           (!path.text[0] || fw_curve_read(path.text, &options->target_curve, error));
}

static bool load_calibration(FwJobRequest *request, FwError *error)
{
    const FwFilePath path = fw_calibration_locate(request->state.text, request->calibration.text);
    FwCurveFile file;
    if (!path.text[0]) {
        return true;
    }
    if (!fw_calibration_read(path.text, &file, error)) {
        return false;
    }
    fw_curve_free(&request->values.design.microphone);
    request->values.design.microphone = fw_curve_copy(&file.level);
    if (request->values.analysis.sensitivity_dbfs == 0 && isfinite(file.sensitivity_dbfs)) {
        request->values.analysis.sensitivity_dbfs = file.sensitivity_dbfs;
    }
    fw_curve_file_free(&file);
    return true;
}

bool fw_child_load_curves(FwChild *child, FwError *error)
{
    return load_target(&child->request, error) && load_calibration(&child->request, error);
}

FwProfile *fw_child_lay_out(const FwChild *child, FwError *error)
{
    const FwJobRequest *request = &child->request;
    const double own_rate_hz = child->profile ? child->profile->rate_hz : FW_USUAL_RATE_HZ;
    FwProtectedLayout how = {&request->protection, child->layout,         FW_ENTRY_OUTPUT,
                             request->input_count, request->output_count, {FW_LEFT_ALONE}};
    return fw_protection_lay_out(&how, child->profile,
                                 request->rate_hz > 0 ? request->rate_hz : own_rate_hz, error);
}

FwProfile *fw_child_lay_out_with_target(FwChild *child, FwError *error)
{
    FwProfile *laid = fw_child_lay_out(child, error);
    if (laid && !fw_profile_note(laid, "target") &&
        !(fw_child_load_curves(child, error) &&
          fw_notes_write_options(laid, &child->request.values.design, error))) {
        fw_profile_free(laid);
        return NULL;
    }
    return laid;
}

bool fw_child_system(const FwChild *child, const FwProfile *laid, FwSystem *system, FwError *error)
{
    return fw_system_of(laid, &child->request.values.design, system, error);
}

void fw_child_tell_outputs(const FwSystem *system)
{
    for (size_t n = 0; n < system->output_count; n++) {
        const FwSystemOutput *output = &system->outputs[n];
        fw_child_say(FW_MESSAGE("/system/output", FW_NUMBER(n + 1),
                                FW_TEXT(fw_output_kind_names[output->kind]),
                                FW_TEXT(output->name)));
    }
}

FwSet fw_child_outputs(const FwChild *child)
{
    const FwSet last = fw_set_of(child->request.output_count - 1);
    return last | (last - 1);
}

FwSet fw_child_chosen_outputs(const FwChild *child)
{
    const int chosen = child->request.values.measure_channel;
    return chosen ? fw_set_of((size_t)chosen - 1) : fw_child_outputs(child);
}

FwSet fw_child_measured_outputs(const FwChild *child)
{
    FwSet measured = 0;
    FW_EACH (n, fw_child_outputs(child)) {
        measured |= fw_take_next(child->request.state.text, (int)n + 1, 0) ? fw_set_of(n) : 0;
    }
    return measured;
}

/** NULL if there is none. */
static FwMeasurement *load_take(FwFilePath path)
{
    if (access(path.text, F_OK) != 0) {
        return NULL;
    }
    FwError error;
    FwMeasurement *take = fw_measurement_load(path.text, &error);
    if (!take) {
        fw_log_warning("a take is left out: %s", error.message);
    }
    if (take && fw_take_predates_time_base(take)) {
        take->time_base = FW_TIME_COMMON; /* As all of the daemon's are. */
    }
    return take;
}

static void add_take(FwLoudspeaker *loudspeaker, const FwMeasurement *take)
{
    if (take) {
        const FwMeasurement **positions = fw_reallocate(
            (void *)loudspeaker->positions, loudspeaker->position_count + 1, sizeof(void *));
        positions[loudspeaker->position_count++] = take;
        loudspeaker->positions = positions;
    }
}

typedef struct Position {
    FwSet outputs;
    const FwMeasurement *takes[FW_MAX_CHANNELS];
} Position;

static void add_position(FwTakeSet *takes, const Position *position)
{
    FW_EACH (n, position->outputs) {
        add_take(&takes->measured[n], position->takes[n]);
        takes->count++;
    }
}

FwTakeSet fw_take_set_load(const FwChild *child)
{
    FW_SCRATCH(scratch);
    const char *state = child->request.state.text;
    FwTakeSet takes = {.count = 0};
    Position *positions = FW_TAKE(&scratch, Position, FW_MAX_POSITIONS);
    FwSet measured = 0;
    FW_EACH (n, fw_child_outputs(child)) {
        const int channel = (int)n + 1;
        for (int p = 0; p < FW_MAX_POSITIONS; p++) {
            positions[p].takes[n] = load_take(fw_take_path(state, channel, p + 1));
            positions[p].outputs |= positions[p].takes[n] ? fw_set_of(n) : 0;
            measured |= positions[p].outputs;
        }
        add_take(&takes.verified[n],
                 load_take(fw_verification_path(state, child->profile_hash, channel)));
        add_take(&takes.uncorrected[n],
                 load_take(fw_uncorrected_path(state, child->profile_hash, channel)));
    }
    for (int p = 0; measured && p < FW_MAX_POSITIONS; p++) {
        if (positions[p].outputs == measured) {
            add_position(&takes, &positions[p]);
            takes.shared_count++;
        }
    }
    for (int p = 0; p < FW_MAX_POSITIONS; p++) {
        if (positions[p].outputs != measured) {
            add_position(&takes, &positions[p]);
        }
    }
    return takes;
}

/** Whether the outputs of some input all go on past the shared positions. */
static bool sums_unshared_positions(const FwTakeSet *takes, const FwSystem *system)
{
    for (size_t input = 0; input < system->input_count; input++) {
        const FwSet outputs = fw_system_outputs_of(system, fw_set_of(input));
        size_t longer = 0;
        FW_EACH (n, outputs) {
            longer += takes->measured[n].position_count > takes->shared_count;
        }
        if (longer > 1 && longer == fw_set_count(outputs)) {
            return true;
        }
    }
    return false;
}

size_t fw_take_set_even_out(FwTakeSet *takes, const FwSystem *system)
{
    if (takes->shared_count == 0 || !(system->joint || sums_unshared_positions(takes, system))) {
        return 0;
    }
    size_t dropped = 0;
    for (size_t n = 0; n < system->output_count; n++) {
        for (FwLoudspeaker *own = &takes->measured[n]; own->position_count > takes->shared_count;) {
            fw_measurement_free((FwMeasurement *)own->positions[--own->position_count]);
            dropped++;
        }
    }
    takes->count -= dropped;
    return dropped;
}

FwMeasurement *fw_child_load_verified_sum(const FwChild *child, FwSignal signal)
{
    return load_take(fw_verified_sum_path(child->request.state.text, child->profile_hash,
                                          fw_signal_name(signal).text));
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
