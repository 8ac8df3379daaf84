/* JSON as people save it: in any encoding, under comment lines, or inside a Markdown fence. */
#pragma once

#include "base/file.h"

/**
 * The object in plain UTF-8, with its lines where they were. NULL if, those things aside, the bytes
 * do not start as a JSON object. Release it with free().
 */
char *fw_json_text(const FwBytes *bytes);
