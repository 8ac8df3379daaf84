/*
 * Tables that describe the fields of a struct, so that one description serves as a command-line
 * option, a configuration key and an OSC address, with the same checks and the same help.
 */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum {
    FW_TEXT_SIZE = 1024
};

typedef struct FwRange {
    double low;
    double high;
} FwRange;

typedef struct FwLadder {
    double low;
    double high;
    double step;
} FwLadder;

typedef enum FwSettingType {
    FW_SETTING_SWITCH,  /**< bool */
    FW_SETTING_INTEGER, /**< int */
    FW_SETTING_NUMBER,  /**< double */
    FW_SETTING_CHOICE,  /**< int or enum: an index into `choices` */
    FW_SETTING_TEXT,    /**< char[FW_TEXT_SIZE] */
    FW_SETTING_RANGE,   /**< FwRange, written LOW:HIGH */
    FW_SETTING_LADDER,  /**< FwLadder, written LOW:HIGH:STEP */
} FwSettingType;

/** A table is an array of these that ends in a zeroed row. */
typedef struct FwSetting {
    const char *name; /**< Lower case with hyphens: "max-boost". */
    FwSettingType type;
    size_t offset;
    const char *unit; /**< "dB", "Hz", or what a text stands for: "FILE". May be NULL. */
    const char *help; /**< One short line. */
    double low;       /**< The least and the greatest number allowed. */
    double high;
    bool automatic;             /**< The field may be all zero, written "auto". */
    bool automatic_ends;        /**< So may either end of a range alone: "auto:300". */
    const char *const *choices; /**< Ends in NULL. */
    char letter;                /**< A short command-line form, if not 0. */
} FwSetting;

const FwSetting *fw_setting_find(const FwSetting *table, const char *name);

/** Checks `text` and stores it in the field of `values`, which a failure leaves as it was. */
bool fw_setting_parse(const FwSetting *setting, void *values, const char *text, FwError *error);

/** Writes the field as text that fw_setting_parse() reads back. */
void fw_setting_format(const FwSetting *setting, const void *values, char text[FW_TEXT_SIZE]);

/** Writes the choices with `separator` between them. */
void fw_setting_list_choices(const FwSetting *setting, const char *separator,
                             char text[FW_TEXT_SIZE]);

/** Reads all of `text` as a finite number with a decimal point, whatever the locale. */
bool fw_number_parse(const char *text, double *number);
