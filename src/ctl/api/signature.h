/* The arguments of an address one by one, as its row of the table spells them. */
#pragma once

#include "ctl/api/parameter.h"

enum {
    /** 20 Hz to 20 kHz, in a packet of 1,240 bytes: one datagram on any network. */
    FW_CURVE_POINTS = 240,
    FW_MOST_ARGUMENT_NAMES = 16,
    FW_ARGUMENT_NAME_SIZE = 32,
};

/**
 * "[NAME]" is a number that may follow. "NAME..." repeats: for each output if it stands alone, and
 * otherwise for each point of a curve, which has none if it does not exist.
 */
typedef struct FwSignature {
    size_t usual_count;
    size_t other_count; /**< The same, unless the message has a second form. */
    const char *types;
    size_t name_count;
    char names[FW_MOST_ARGUMENT_NAMES][FW_ARGUMENT_NAME_SIZE];
} FwSignature;

FwSignature fw_signature_of(const FwParameter *parameter, size_t outputs);

/** An argument's OSC type tag. */
char fw_signature_type(const FwSignature *signature, size_t index);

/** Such as "SNR_DB". The arguments of values and readings have "". */
const char *fw_signature_name(const FwSignature *signature, size_t index);
