#include "format/import/apo/sections.h"

#include "base/numbers.h"

bool fw_is_section_command(FwEqCommand command)
{
    return command >= FW_COMMAND_DEVICE && command <= FW_COMMAND_END_IF;
}

static bool branches_are_taken(const FwSections *sections, size_t depth)
{
    while (depth > 0 && sections->branches[depth - 1].is_taken) {
        depth--;
    }
    return depth == 0;
}

bool fw_sections_apply(const FwSections *sections)
{
    return !sections->is_other_device && !sections->is_capture_only &&
           branches_are_taken(sections, sections->if_depth);
}

/** As in Equalizer APO, all words of one pattern must be in the name. Or the name is a part of it.
 */
static bool matches_device(const char *patterns, const char *device)
{
    bool all_found = true;
    for (const char *word = patterns; *word; word = fw_skip_blanks(word)) {
        const size_t length = strcspn(word, " \t;");
        if (length == 0 && all_found) {
            return true;
        }
        all_found = length == 0 || (all_found && memmem(device, strlen(device), word, length));
        word += fw_max_size(length, 1);
    }
    const bool ends_in_pattern = *patterns && patterns[strlen(patterns) - 1] != ';';
    return (all_found && ends_in_pattern) || strstr(patterns, device);
}

/** Only "sampleRate == 48000" and its like are known. */
static bool test_condition(FwEffects *effects, const char *text, bool *holds, FwError *error)
{
    static const struct {
        const char *sign;
        bool below, equal, above;
    } comparisons[] = {{"==", false, true, false}, {"!=", true, false, true},
                       {"<=", true, true, false},  {">=", false, true, true},
                       {"<", true, false, false},  {">", false, false, true}};

    const bool is_about_rate = fw_take_words(&text, "samplerate");
    for (size_t i = 0; is_about_rate && i < FW_COUNT(comparisons); i++) {
        const char *rest = text;
        FwNumber rate;
        if (fw_take_words(&rest, comparisons[i].sign) &&
            fw_take_number(&rest, (FwNumberSyntax){0}, &rate) && fw_is_at_end(&rest)) {
            if (!fw_effects_need_rate(effects, error)) {
                return false;
            }
            *holds = effects->rate_hz < rate.value   ? comparisons[i].below
                     : effects->rate_hz > rate.value ? comparisons[i].above
                                                     : comparisons[i].equal;
            return true;
        }
    }
    return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "the only condition supported is a comparison of sampleRate with a number");
}

static bool run_branch(FwSections *sections, FwEffects *effects, FwEqCommand command,
                       const char *condition, FwError *error)
{
    if (command == FW_COMMAND_IF) {
        if (sections->if_depth == FW_MAX_IF_DEPTH) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "If is nested too deeply");
        }
        sections->branches[sections->if_depth++].was_taken = false;
    } else if (sections->if_depth == 0) {
        return FW_FAIL(error, FW_ERR_FORMAT, "there is no If above this line");
    }
    const size_t top = sections->if_depth - 1;
    if (command == FW_COMMAND_END_IF) {
        sections->if_depth = top;
        return true;
    }
    bool holds = !sections->branches[top].was_taken && branches_are_taken(sections, top);
    const bool tested =
        !holds || command == FW_COMMAND_ELSE || test_condition(effects, condition, &holds, error);
    sections->branches[top].is_taken = holds && tested;
    sections->branches[top].was_taken |= holds;
    return tested;
}

bool fw_sections_run(FwSections *sections, FwEffects *effects, const char *device,
                     FwEqCommand command, const char *parameters, FwError *error)
{
    const bool is_reached = branches_are_taken(sections, sections->if_depth);
    if (command == FW_COMMAND_DEVICE && is_reached) {
        sections->device = strcmp(parameters, "all") == 0 ? NULL : parameters;
        sections->is_other_device =
            sections->device && *device && !matches_device(parameters, device);
    } else if (command == FW_COMMAND_STAGE && is_reached && !sections->is_other_device) {
        sections->is_capture_only = strstr(parameters, "capture") && !strstr(parameters, "mix");
    } else if (command >= FW_COMMAND_IF && !sections->is_other_device) {
        return run_branch(sections, effects, command, parameters, error);
    }
    return true;
}
