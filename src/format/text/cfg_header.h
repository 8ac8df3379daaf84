/* The lines that Convolver's .cfg files start with, and by which they are known. */
#pragma once

#include "format/text/text.h"

typedef struct FwCfgHeader {
    double rate_hz;
    size_t input_count;
    size_t output_count;
    size_t delay_lines; /**< 2 for the inputs' and the outputs'. Older files have 1 or none. */
} FwCfgHeader;

/** Whether the text starts as "48000 2 2 0", with a file's name after the delays. */
bool fw_cfg_header(const FwText *text, FwCfgHeader *header);

/** The index of the first line from `index` on that is no comment. */
size_t fw_cfg_next_line(const FwText *text, size_t index);

/** How many numbers the line is. 0 if it is anything else, or more than `most`. */
size_t fw_cfg_numbers(const FwLine *line, double *numbers, size_t most);
