#include "host/endpoints.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/utf8.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

const char *const fw_endpoint_state_names[] = {"free", "busy", "denied", "failed"};

/* Drivers and servers spell one name in many ways, so a mark has only its letters and digits. */
static const struct {
    const char *mark;
    const char *model;
} microphones[] = {
    {"umik1", "miniDSP UMIK-1"},         {"umik2", "miniDSP UMIK-2"},
    {"umm6", "Dayton Audio UMM-6"},      {"imm6c", "Dayton Audio iMM-6C"},
    {"omnimic", "Dayton Audio OmniMic"},
};

const char *fw_known_microphone(const char *name)
{
    char plain[FW_ENDPOINT_TEXT_SIZE] = "";
    for (size_t length = 0; *name && length + 1 < sizeof plain; name++) {
        if (isalnum((unsigned char)*name)) {
            plain[length++] = (char)tolower((unsigned char)*name);
        }
    }
    for (size_t i = 0; i < FW_COUNT(microphones); i++) {
        if (strstr(plain, microphones[i].mark)) {
            return microphones[i].model;
        }
    }
    return NULL;
}

void fw_endpoints_add(FwEndpoints *endpoints, const FwEndpoint *endpoint)
{
    endpoints->items = fw_reallocate(endpoints->items, endpoints->count + 1, sizeof *endpoint);
    FwEndpoint *added = &endpoints->items[endpoints->count++];
    *added = *endpoint;
    fw_utf8_make_printable(added->name);
    fw_utf8_make_printable(added->title);
    added->microphone = added->plays ? NULL : fw_known_microphone(added->title);
}

void fw_endpoint_spell_formats(const FwEndpoint *endpoint, char text[FW_ENDPOINT_TEXT_SIZE])
{
    text[0] = '\0';
    for (FwSampleFormat format = FW_SAMPLES_FLOAT; format <= FW_SAMPLES_S16; format++) {
        const size_t length = strlen(text);
        if (endpoint->formats >> format & 1) {
            snprintf(text + length, FW_ENDPOINT_TEXT_SIZE - length, "%s%s", length ? " " : "",
                     fw_sample_format_names[format]);
        }
    }
}
