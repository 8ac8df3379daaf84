/* Which lines of an Equalizer APO file apply: its Device, Stage and If sections. */
#pragma once

#include "format/import/apo/effects.h"

enum {
    FW_MAX_IF_DEPTH = 32
};

/** Of one file. Zeroed, it stands at the file's start, where every line applies. */
typedef struct FwSections {
    const char *device; /**< The pattern in force, or NULL for all devices. */
    bool is_other_device;
    bool is_capture_only;
    size_t if_depth;
    struct {
        bool is_taken;
        bool was_taken; /**< This branch or an earlier one. */
    } branches[FW_MAX_IF_DEPTH];
} FwSections;

bool fw_is_section_command(FwEqCommand command);

/** `device` is the name that the user picked, in lower case, or empty to let all devices apply. */
bool fw_sections_run(FwSections *sections, FwEffects *effects, const char *device,
                     FwEqCommand command, const char *parameters, FwError *error);

bool fw_sections_apply(const FwSections *sections);
