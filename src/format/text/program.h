/* Telling other programs' configurations, and JSON, by lines that only they have. */
#pragma once

#include "format/file_kind.h"
#include "format/text/text.h"

/** False if the text is none of those. */
bool fw_text_program(const FwText *text, FwFileKind *kind);
