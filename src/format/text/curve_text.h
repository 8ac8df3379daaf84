/* A table of levels by frequency, among whatever titles and remarks surround it. */
#pragma once

#include "format/text/curve_content.h"
#include "format/text/text.h"

bool fw_curve_text_read(const FwText *text, FwCurveFile *file, FwError *error);

/** The "equalization" column of AutoEq's result table. Leaves `gain` empty for any other table. */
bool fw_curve_text_read_equalisation(const FwText *text, FwCurve *gain, FwError *error);
