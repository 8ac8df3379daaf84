/* Telling the kinds of text apart by their lines. */
#pragma once

#include "format/file_kind.h"
#include "format/text/text.h"

bool fw_text_kind(const FwText *text, FwFileKind *kind, FwError *error);
