#include "engine/profile/profile.h"

#include "engine/stages/kinds.h"

#include <stdlib.h>
#include <string.h>

const char *const fw_place_names[] = {
    [FW_ON_INPUT] = "input", [FW_ON_PATH] = "path", [FW_ON_OUTPUT] = "output"};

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
    for (size_t i = 0; i < fw_profile_place_count(profile); i++) {
        fw_series_clear(fw_profile_series_to_change(profile, fw_profile_place(profile, i)));
    }
    for (size_t i = 0; i < profile->note_count; i++) {
        free(profile->notes[i].key);
        free(profile->notes[i].value);
    }
    free(profile->paths);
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
    if (copy) {
        copy->crossover_hz = profile->crossover_hz;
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
    return fw_profile_keep_if(copy && fw_profile_add_front_from(copy, profile, error), copy);
}

void fw_profile_remove(FwProfile *profile, size_t output, FwRoles roles)
{
    fw_series_remove(&profile->outputs[output].series, roles);
}

bool fw_profile_add_at(FwProfile *profile, FwPlace place, FwStage stage, FwError *error)
{
    const FwStageType *type = fw_stage_type(&stage);
    if (!type->linear && place.kind != FW_ON_OUTPUT) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "a %s stage follows the level at a loudspeaker, so it belongs on an output",
                       type->name);
    }
    return type->check(&stage, profile->rate_hz, error) &&
           fw_series_append(fw_profile_series_to_change(profile, place), stage, error);
}

bool fw_profile_add(FwProfile *profile, size_t output, FwStage stage, FwError *error)
{
    return fw_profile_add_at(profile, (FwPlace){FW_ON_OUTPUT, output}, stage, error);
}

bool fw_profile_add_to_input(FwProfile *profile, size_t input, FwStage stage, FwError *error)
{
    return fw_profile_add_at(profile, (FwPlace){FW_ON_INPUT, input}, stage, error);
}

bool fw_profile_add_to_path(FwProfile *profile, size_t path, FwStage stage, FwError *error)
{
    return fw_profile_add_at(profile, (FwPlace){FW_ON_PATH, path}, stage, error);
}

FwStageSeries *fw_profile_open_path(FwProfile *profile, size_t input, size_t output, FwError *error)
{
    if (input >= profile->input_count || output >= profile->output_count) {
        fw_error_set(error, FW_ERR_FORMAT,
                     "it leads from input %zu to output %zu, but there are %zu in and %zu out, "
                     "counted from 1",
                     input + 1, output + 1, profile->input_count, profile->output_count);
        return NULL;
    }
    if (profile->path_count == FW_MAX_PATHS) {
        fw_error_set(error, FW_ERR_UNSUPPORTED, "more than %d paths", FW_MAX_PATHS);
        return NULL;
    }
    FwPath *paths = realloc(profile->paths, (profile->path_count + 1) * sizeof *paths);
    if (!paths) {
        return FW_NO_MEMORY(error);
    }
    profile->paths = paths;
    paths[profile->path_count] = (FwPath){.input = input, .output = output};
    return &paths[profile->path_count++].series;
}

bool fw_profile_add_path(FwProfile *profile, size_t input, size_t output, const FwStage *stages,
                         size_t count, FwError *error)
{
    bool added = fw_profile_open_path(profile, input, output, error) != NULL;
    for (size_t i = 0; added && i < count; i++) {
        added = fw_profile_add_to_path(profile, profile->path_count - 1, stages[i], error);
    }
    return added;
}

bool fw_profile_add_from(FwProfile *profile, size_t output, const FwOutput *from, FwRoles roles,
                         FwError *error)
{
    return fw_series_append_from(&profile->outputs[output].series, &from->series, roles, error);
}

bool fw_profile_add_front_from(FwProfile *profile, const FwProfile *from, FwError *error)
{
    bool added = true;
    for (size_t i = 0; added && i < fw_min_size(from->input_count, profile->input_count); i++) {
        added = fw_series_append_from(&profile->inputs[i], &from->inputs[i], FW_ALL_STAGES, error);
    }
    for (size_t i = 0; added && i < from->path_count; i++) {
        const FwPath *path = &from->paths[i];
        FwStageSeries *copy = fw_profile_open_path(profile, path->input, path->output, error);
        added = copy && fw_series_append_from(copy, &path->series, FW_ALL_STAGES, error);
    }
    return added;
}

void fw_profile_clear_mixes(FwProfile *profile)
{
    for (size_t n = 0; n < profile->output_count; n++) {
        memset(profile->outputs[n].mix, 0, sizeof profile->outputs[n].mix);
    }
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
    const double hz = profile->crossover_hz;
    return hz == 0 || (hz >= FW_LOWEST_BASS_CROSSOVER_HZ && hz <= FW_HIGHEST_BASS_CROSSOVER_HZ) ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "a crossover to the subwoofers at %g Hz is outside %d to %d Hz", hz,
                   FW_LOWEST_BASS_CROSSOVER_HZ, FW_HIGHEST_BASS_CROSSOVER_HZ);
}
