/* Filters as they are written: "PK Fc 100 Hz Gain -3 dB Q 2", or a row of a table. */
#pragma once

#include "format/import/apo/filter.h"
#include "format/text/row.h"

/** How a file writes its numbers, which decides what "Fc 1,350 Hz" means. */
typedef struct FwFilterHabits {
    FwMarks marks;
    bool has_three_decimals; /**< In a frequency that cannot be in thousands. */
} FwFilterHabits;

FwFilterHabits fw_filter_habits(const FwText *text);

/** `text` starts at the type. */
bool fw_filter_parse(const char *text, FwFilterHabits habits, FwFilter *filter, FwError *error);

/** `header` names the columns. A filter that is switched off comes back as an empty slot. */
bool fw_filter_parse_row(const FwLine *header, const FwLine *line, FwFilterHabits habits,
                         FwFilter *filter, FwError *error);
