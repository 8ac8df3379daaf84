#include "format/text/json_text.h"

#include "format/text/decode.h"
#include "format/text/text.h"

#include <stdlib.h>

enum {
    /** Decoding takes three times as much, and the daemon may be the one that reads. */
    MOST_BYTES = 32 << 20
};

char *fw_json_text(const FwBytes *bytes)
{
    char *text =
        bytes->size <= MOST_BYTES && fw_text_recognise(bytes) ? fw_text_decode(bytes, NULL) : NULL;
    /* No line of JSON can start like these, since a string cannot span lines. */
    for (char *line = text; line && *line; line = strchrnul(line, '\n')) {
        line += strspn(line, " \t\n");
        if (fw_starts_remark(line) || fw_starts_with(line, "```")) {
            memset(line, ' ', strcspn(line, "\n"));
        }
    }
    if (text && *fw_skip(text, " \t\n") != '{') {
        free(text);
        return NULL;
    }
    return text;
}
