/* Samples as text: a list of taps, a table by time, or REW's impulse response. */
#pragma once

#include "format/audio/taps_file.h"
#include "format/text/number.h"
#include "format/text/text.h"

/** Whether the line is one number and nothing else, which makes "0,5" a half. */
bool fw_line_is_one_number(const FwLine *line, FwNumber *number);

bool fw_sample_text_read(const FwText *text, FwSamples *samples, FwError *error);
