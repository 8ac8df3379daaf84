#include "engine/profile/profile.h"

#include "base/utf8.h"
#include "engine/stages/kinds.h"

#include <stdlib.h>
#include <string.h>

bool fw_rate_check(double rate_hz, FwError *error)
{
    if (rate_hz >= FW_MIN_RATE_HZ && rate_hz <= FW_MAX_RATE_HZ && rate_hz == round(rate_hz)) {
        return true;
    }
    return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "a rate of %.10g Hz is not a whole number from %d to %d", rate_hz,
                   FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
}

bool fw_channels_check(size_t input_count, size_t output_count, FwError *error)
{
    if (fw_min_size(input_count, output_count) >= 1 &&
        fw_max_size(input_count, output_count) <= FW_MAX_CHANNELS) {
        return true;
    }
    return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "%zu inputs and %zu outputs: there must be from 1 to %d of each", input_count,
                   output_count, FW_MAX_CHANNELS);
}

FwProfile *fw_profile_new(double rate_hz, size_t input_count, size_t output_count, FwError *error)
{
    if (!fw_rate_check(rate_hz, error) || !fw_channels_check(input_count, output_count, error)) {
        return NULL;
    }
    FwProfile *profile = malloc(sizeof *profile);
    FwOutput *outputs = calloc(output_count, sizeof *outputs);
    if (!profile || !outputs) {
        free(profile);
        free(outputs);
        return FW_NO_MEMORY(error);
    }
    *profile = (FwProfile){.rate_hz = rate_hz,
                           .input_count = input_count,
                           .output_count = output_count,
                           .outputs = outputs};
    for (size_t n = 0; n < fw_min_size(input_count, output_count); n++) {
        outputs[n].mix[n] = 1;
    }
    return profile;
}

void fw_profile_free(FwProfile *profile)
{
    if (!profile) {
        return;
    }
    for (size_t n = 0; n < profile->output_count; n++) {
        fw_output_clear(&profile->outputs[n]);
    }
    for (size_t i = 0; i < profile->note_count; i++) {
        free(profile->notes[i].key);
        free(profile->notes[i].value);
    }
    free(profile->outputs);
    free(profile->notes);
    free(profile);
}

FwProfile *fw_profile_keep_if(bool whole, FwProfile *profile)
{
    if (!whole) {
        fw_profile_free(profile);
        return NULL;
    }
    return profile;
}

double fw_profile_rate_hz(const FwProfile *profile)
{
    return profile->rate_hz;
}

size_t fw_profile_input_count(const FwProfile *profile)
{
    return profile->input_count;
}

size_t fw_profile_output_count(const FwProfile *profile)
{
    return profile->output_count;
}

FwProfile *fw_profile_copy_outline(const FwProfile *profile, FwError *error)
{
    FwProfile *copy =
        fw_profile_new(profile->rate_hz, profile->input_count, profile->output_count, error);
    for (size_t n = 0; copy && n < profile->output_count; n++) {
        memcpy(copy->outputs[n].mix, profile->outputs[n].mix, sizeof copy->outputs[n].mix);
    }
    return fw_profile_keep_if(copy && fw_profile_copy_notes(copy, profile, error), copy);
}

FwProfile *fw_profile_copy(const FwProfile *profile, FwError *error)
{
    FwProfile *copy = fw_profile_copy_outline(profile, error);
    for (size_t n = 0; copy && n < profile->output_count; n++) {
        const bool added = fw_profile_add_from(copy, n, &profile->outputs[n], FW_ALL_STAGES, error);
        copy = fw_profile_keep_if(added, copy);
    }
    return copy;
}

bool fw_output_append(FwOutput *output, FwStage stage, FwError *error)
{
    if (output->stage_count == FW_MAX_STAGES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d stages on one output",
                       FW_MAX_STAGES);
    }
    FwStage *stages = realloc(output->stages, (output->stage_count + 1) * sizeof *stages);
    if (!stages) {
        return FW_FAIL_MEMORY(error);
    }
    output->stages = stages;
    const FwStageType *type = fw_stage_type(&stage);
    if (type->own && !type->own(&stage)) {
        return FW_FAIL_MEMORY(error);
    }
    stages[output->stage_count++] = stage;
    return true;
}

size_t fw_output_input_count(const FwOutput *output)
{
    size_t count = 0;
    for (size_t input = 0; input < FW_MAX_CHANNELS; input++) {
        count += output->mix[input] != 0;
    }
    return count;
}

bool fw_output_has(const FwOutput *output, FwStageKind kind)
{
    for (size_t i = 0; i < output->stage_count; i++) {
        if (output->stages[i].kind == kind) {
            return true;
        }
    }
    return false;
}

size_t fw_output_memory_frames(const FwOutput *output, FwRoles roles, double rate_hz)
{
    size_t frames = 0;
    for (size_t i = 0; i < output->stage_count; i++) {
        const FwStage *stage = &output->stages[i];
        if (fw_stage_is_in(stage, roles) && fw_stage_type(stage)->memory_frames) {
            frames += fw_stage_type(stage)->memory_frames(stage, rate_hz);
        }
    }
    return frames;
}

static void remove_stages(FwOutput *output, FwRoles roles)
{
    size_t kept = 0;
    for (size_t i = 0; i < output->stage_count; i++) {
        const FwStage *stage = &output->stages[i];
        if (!fw_stage_is_in(stage, roles)) {
            output->stages[kept++] = *stage;
        } else if (fw_stage_type(stage)->release) {
            fw_stage_type(stage)->release(stage);
        }
    }
    output->stage_count = kept;
}

void fw_output_clear(FwOutput *output)
{
    remove_stages(output, FW_ALL_STAGES);
    free(output->stages);
    output->stages = NULL;
}

void fw_profile_remove(FwProfile *profile, size_t output, FwRoles roles)
{
    remove_stages(&profile->outputs[output], roles);
}

bool fw_profile_add(FwProfile *profile, size_t output, FwStage stage, FwError *error)
{
    return fw_stage_type(&stage)->check(&stage, profile->rate_hz, error) &&
           fw_output_append(&profile->outputs[output], stage, error);
}

bool fw_profile_add_from(FwProfile *profile, size_t output, const FwOutput *from, FwRoles roles,
                         FwError *error)
{
    for (size_t i = 0; i < from->stage_count; i++) {
        if (fw_stage_is_in(&from->stages[i], roles) &&
            !fw_output_append(&profile->outputs[output], from->stages[i], error)) {
            return false;
        }
    }
    return true;
}

bool fw_profile_check(const FwProfile *profile, FwError *error)
{
    for (size_t n = 0; n < profile->output_count; n++) {
        for (size_t input = 0; input < profile->input_count; input++) {
            if (!fw_factor_check(profile->outputs[n].mix[input], error)) {
                return FW_FAIL_IN(error, "output %zu: the mix of input %zu", n + 1, input + 1);
            }
        }
    }
    return true;
}

static FwNote *find_note(const FwProfile *profile, const char *key)
{
    for (size_t i = 0; i < profile->note_count; i++) {
        if (strcmp(profile->notes[i].key, key) == 0) {
            return &profile->notes[i];
        }
    }
    return NULL;
}

const char *fw_profile_note(const FwProfile *profile, const char *key)
{
    const FwNote *note = find_note(profile, key);
    return note ? note->value : NULL;
}

/** Notes often hold file names, which need not be the UTF-8 that JSON demands. */
static char *printable_copy(const char *text)
{
    char *copy = fw_array_copy(text, strlen(text) + 1, 1);
    if (copy) {
        fw_utf8_make_printable(copy);
    }
    return copy;
}

static FwNote *add_note(FwProfile *profile, const char *key, FwError *error)
{
    if (profile->note_count == FW_MAX_NOTES) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "more than %d notes", FW_MAX_NOTES);
        return NULL;
    }
    FwNote *notes = realloc(profile->notes, (profile->note_count + 1) * sizeof *notes);
    if (!notes) {
        return FW_NO_MEMORY(error);
    }
    profile->notes = notes;
    notes[profile->note_count] = (FwNote){.key = printable_copy(key)};
    return notes[profile->note_count].key ? &notes[profile->note_count++] : FW_NO_MEMORY(error);
}

bool fw_profile_set_note(FwProfile *profile, const char *key, const char *value, FwError *error)
{
    char *copy = printable_copy(value);
    if (!copy) {
        return FW_FAIL_MEMORY(error);
    }
    FwNote *note = find_note(profile, key);
    note = note ? note : add_note(profile, key, error);
    if (!note) {
        free(copy);
        return false;
    }
    free(note->value);
    note->value = copy;
    return true;
}

bool fw_profile_copy_notes(FwProfile *profile, const FwProfile *from, FwError *error)
{
    for (size_t i = 0; i < from->note_count; i++) {
        if (!fw_profile_set_note(profile, from->notes[i].key, from->notes[i].value, error)) {
            return false;
        }
    }
    return true;
}
