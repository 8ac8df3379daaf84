/* A packet is refused, or each of its messages can be matched, stored and encoded again. */
#include "support/fuzz.h"

#include "ctl/api/parameter.h"
#include "ctl/api/table.h"
#include "ctl/api/values.h"
#include "osc/pattern.h"

#include <stdlib.h>
#include <string.h>

static void compare(void *context, const FwMessage *decoded)
{
    const FwMessage *original = context;
    require(strcmp(decoded->address, original->address) == 0 && decoded->count == original->count);
}

static void take(void *context, const FwMessage *message)
{
    const FwParameters *parameters = context;
    const bool matchable = fw_pattern_check(message->address, NULL);
    FwValues values = fw_values_defaults();
    for (size_t i = 0; matchable && i < parameters->count; i++) {
        const FwParameter *parameter = &parameters->items[i];
        if (fw_pattern_matches(message->address, parameter->address) &&
            parameter->kind == FW_PARAMETER_VALUE &&
            fw_parameter_write(parameter, &values, message, NULL)) {
            char text[FW_TEXT_SIZE];
            fw_parameter_format(parameter, &values, text);
            require(fw_parameter_parse(parameter, &values, text, NULL));
        }
    }
    size_t size;
    void *packet = fw_message_encode(message, &size);
    require(fw_packet_decode(packet, size, compare, (void *)message, NULL));
    free(packet);
}

void fuzz(const FwBytes *input)
{
    static FwParameters parameters;
    if (!parameters.items) {
        parameters = fw_parameters_new(2);
    }
    FwError error = {0};
    is_accepted(fw_packet_decode(input->data, input->size, take, &parameters, &error), &error);
}
