/* What the user calls an output and says that it is. A profile carries this in its notes. */
#pragma once

#include "engine/profile/profile.h"

enum {
    FW_OUTPUT_NAME_SIZE = 48,
    FW_PAIR_NONE = -1,
};

typedef enum FwOutputKind {
    FW_OUTPUT_UNUSED, /**< In a label: not said. */
    FW_OUTPUT_MAIN,   /**< A whole loudspeaker. */
    FW_OUTPUT_WAY,    /**< One band of a loudspeaker that has several outputs. */
    FW_OUTPUT_SUBWOOFER,
} FwOutputKind;

/** By FwOutputKind, and then NULL. */
extern const char *const fw_output_kind_names[];

/** A zeroed one says nothing. */
typedef struct FwOutputLabel {
    char name[FW_OUTPUT_NAME_SIZE];
    FwOutputKind kind;
    int pair; /**< Its counterpart on the other side, counting from 1, or FW_PAIR_NONE. */
} FwOutputLabel;

/* Each reads the value of the `[output N]` key of its name. */
bool fw_label_set_name(FwOutputLabel *label, const char *text, FwError *error);
bool fw_label_set_kind(FwOutputLabel *label, const char *text, FwError *error);
bool fw_label_set_pair(FwOutputLabel *label, const char *text, FwError *error);

/** What the label does not say stays as the profile has it. */
bool fw_profile_put_label(FwProfile *profile, size_t output, const FwOutputLabel *label,
                          FwError *error);

/** A note that is damaged says nothing. */
FwOutputLabel fw_profile_label(const FwProfile *profile, size_t output);
