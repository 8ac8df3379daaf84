/*
 * What the web server reads for itself, given the same text: Host, Origin, a pairing code, an
 * OSCQuery path and an OSCQuery command.
 */
#include "support/fuzz.h"

#include "ctl/api/table.h"
#include "ctl/api/values.h"
#include "ctl/web/listening.h"
#include "ctl/web/origin.h"
#include "ctl/web/pairing.h"
#include "ctl/web/query.h"

#include <stdlib.h>
#include <string.h>

static void try_headers(const char *text)
{
    if (fw_host_is_ours(text, "amp", "hifi.example")) {
        require(!strpbrk(text, "/@ \r\n"));
    }
    if (fw_origin_matches(text, "amp:7771")) {
        require(strcasestr(text, "://amp:7771") != NULL);
    }
    FwPairing pairing = {.code = "1234-5678", .token = "token"};
    if (fw_pairing_try(&pairing, text, 0) == FW_PAIRING_RIGHT) {
        require(strspn(text, "12345678- \r\n") == strlen(text));
    }
    require(!fw_pairing_accepts(&pairing, text));
}

static void try_query(const FwBytes *input)
{
    FwParameters parameters = fw_parameters_new(1);
    const FwValues values = fw_values_defaults();
    json_t *node = fw_query_node(&parameters, &values, input->data);
    if (node) {
        const char *path = json_string_value(json_object_get(node, "FULL_PATH"));
        require(path && strncmp(path, input->data, strlen(path)) == 0);
    }
    json_decref(node);

    FwListening listening = {.parameters = &parameters};
    fw_listening_obey(&listening, input->data, input->size);
    require(listening.count <= 1);
    fw_listening_free(&listening);
    free(parameters.items);
}

void fuzz(const FwBytes *input)
{
    try_headers(input->data);
    try_query(input);
}
