/* Telling the kinds of text apart by their lines. */
#pragma once

#include "format/detect.h"

bool fw_text_kind(const FwText *text, FwFileKind *kind, FwError *error);
