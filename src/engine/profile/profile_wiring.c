/* What profile.h says of how inputs and outputs are joined, and of where the stages are. */
#include "engine/profile/profile.h"

bool fw_profile_is_matrix(const FwProfile *profile)
{
    bool found = profile->path_count > 0;
    for (size_t input = 0; input < profile->input_count; input++) {
        found |= profile->inputs[input].stage_count > 0;
    }
    return found;
}

bool fw_profile_feeds(const FwProfile *profile, size_t input, size_t output)
{
    bool found = profile->outputs[output].mix[input] != 0;
    for (size_t i = 0; !found && i < profile->path_count; i++) {
        found = profile->paths[i].input == input && profile->paths[i].output == output;
    }
    return found;
}

bool fw_profile_has_path_to(const FwProfile *profile, size_t output)
{
    bool found = false;
    for (size_t i = 0; !found && i < profile->path_count; i++) {
        found = profile->paths[i].output == output;
    }
    return found;
}

bool fw_profile_only_mixes(const FwProfile *profile, size_t output)
{
    for (size_t input = 0; input < profile->input_count; input++) {
        if (profile->outputs[output].mix[input] != 0 && profile->inputs[input].stage_count > 0) {
            return false;
        }
    }
    return !fw_profile_has_path_to(profile, output);
}

bool fw_profile_is_silent(const FwProfile *profile, size_t output)
{
    return fw_output_input_count(&profile->outputs[output]) == 0 &&
           !fw_profile_has_path_to(profile, output);
}

size_t fw_profile_place_count(const FwProfile *profile)
{
    return profile->input_count + profile->path_count + profile->output_count;
}

FwPlace fw_profile_place(const FwProfile *profile, size_t ordinal)
{
    if (ordinal < profile->input_count) {
        return (FwPlace){FW_ON_INPUT, ordinal};
    }
    const size_t path = ordinal - profile->input_count;
    return path < profile->path_count ? (FwPlace){FW_ON_PATH, path}
                                      : (FwPlace){FW_ON_OUTPUT, path - profile->path_count};
}

const FwStageSeries *fw_profile_series(const FwProfile *profile, FwPlace place)
{
    return place.kind == FW_ON_INPUT  ? &profile->inputs[place.index]
           : place.kind == FW_ON_PATH ? &profile->paths[place.index].series
                                      : &profile->outputs[place.index].series;
}

FwStageSeries *fw_profile_series_to_change(FwProfile *profile, FwPlace place)
{
    return (FwStageSeries *)fw_profile_series(profile, place);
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
