#include "ctl/api/signature.h"

#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

FwSignature fw_signature_of(const FwParameter *parameter, size_t outputs)
{
    const size_t listed = strlen(parameter->types);
    FwSignature signature = {listed, listed, .types = parameter->types};
    const char *words = parameter->arguments ? parameter->arguments : "";
    for (const char *next = words; *next && signature.name_count < FW_MOST_ARGUMENT_NAMES;) {
        next += strspn(next, "[");
        const int length = (int)strcspn(next, " ].");
        snprintf(signature.names[signature.name_count++], FW_ARGUMENT_NAME_SIZE, "%.*s", length,
                 next);
        next += length;
        next += strspn(next, " ].");
    }
    if (strstr(words, "...") && listed == 1) {
        signature.usual_count = signature.other_count = outputs;
    } else if (strstr(words, "...")) {
        signature.other_count = listed - 1;
        signature.usual_count = signature.other_count + FW_CURVE_POINTS;
    } else if (strchr(words, '[')) {
        signature.other_count = signature.name_count;
    }
    return signature;
}

char fw_signature_type(const FwSignature *signature, size_t index)
{
    return (char)(index < strlen(signature->types) ? signature->types[index] : 'f');
}

const char *fw_signature_name(const FwSignature *signature, size_t index)
{
    return signature->name_count ? signature->names[fw_min_size(index, signature->name_count - 1)]
                                 : "";
}
