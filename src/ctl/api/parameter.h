/* One OSC address, and how its value is read and written. api/table.h has them all. */
#pragma once

#include "base/setting.h"
#include "osc/message.h"

typedef struct FwValues FwValues;

typedef enum FwParameterKind {
    FW_PARAMETER_VALUE,   /**< Set with arguments, queried with none, and sent when it changes. */
    FW_PARAMETER_READING, /**< A value that only the daemon sets. */
    FW_PARAMETER_COMMAND,
    FW_PARAMETER_EVENT, /**< Only ever sent. */
} FwParameterKind;

typedef struct FwParameter {
    char address[48];
    FwParameterKind kind;
    const char *types; /**< OSC type tags as sent and as best given, such as "f", "s" or "ff". */
    const char *help;

    const FwSetting *setting; /**< Values and readings: range, unit and choices. Otherwise NULL. */
    size_t group_offset;      /**< Where in the values the struct that `setting` describes is. */
    bool stored;              /**< Survives a restart. */

    const char *arguments; /**< Commands and events: such as "NAME" or "[PORT]"; "" if none. */
} FwParameter;

typedef struct FwParameters {
    FwParameter *items;
    size_t count;
} FwParameters;

const FwParameter *fw_parameters_find(const FwParameters *parameters, const char *address);

/** The message that tells a value or a reading. A choice is sent as its name, "auto" as 0. */
FwMessage fw_parameter_read(const FwParameter *parameter, const FwValues *values,
                            FwArgument arguments[3]);

/** Checks and stores a message's arguments. */
bool fw_parameter_write(const FwParameter *parameter, FwValues *values, const FwMessage *message,
                        FwError *error);

/** The same as text, as the configuration and the stored state hold it. */
bool fw_parameter_parse(const FwParameter *parameter, FwValues *values, const char *text,
                        FwError *error);
void fw_parameter_format(const FwParameter *parameter, const FwValues *values,
                         char text[FW_TEXT_SIZE]);

bool fw_parameter_differs(const FwParameter *parameter, const FwValues *a, const FwValues *b);
void fw_parameter_copy(const FwParameter *parameter, FwValues *to, const FwValues *from);
