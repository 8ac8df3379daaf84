/* Any bytes decode to UTF-8 that decodes to itself, and are told to be of some kind or refused. */
#include "support/fuzz.h"

#include "format/detect.h"
#include "format/text/decode.h"

#include <stdlib.h>

void fuzz(const FwBytes *input)
{
    FwError error = {0};
    char *text = fw_text_decode(input, &error);
    if (is_accepted(text, &error)) {
        char *again = fw_text_decode(&(FwBytes){text, strlen(text)}, NULL);
        require(again && strcmp(text, again) == 0 && !strchr(text, '\r'));
        free(again);
    }
    free(text);

    FwSource source;
    is_accepted(fw_source_parse(input, FUZZ_NAME, &source, &error), &error);
    fw_source_free(&source);
}
