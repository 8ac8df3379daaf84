/* Bytes in whatever encoding a user's editor chose, as UTF-8. */
#pragma once

#include "base/file.h"

/** Whether the bytes are text in one of the encodings below, and not binary data. */
bool fw_text_recognise(const FwBytes *bytes);

/**
 * Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and reads any other byte as
 * Windows-1252. Gives UTF-8 with no mark, whose lines end in '\n'. Release it with free().
 * The message of a failure does not name the file.
 */
char *fw_text_decode(const FwBytes *bytes, FwError *error);
