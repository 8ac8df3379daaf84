#include "osc/message.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/setting.h"

#include <arpa/inet.h>
#include <lo/lo.h>
#include <stdlib.h>
#include <string.h>

#define BUNDLE_MARK "#bundle"

enum {
    WORD_BYTES = 4,
    BUNDLE_HEADER_BYTES = 16, /**< The mark and a time. */
};

typedef struct Span {
    const char *bytes;
    size_t size;
} Span;

/** The messages of one packet, all decoded before any is handled. */
typedef struct Contents {
    const char *addresses[FW_OSC_MAX_MESSAGES];
    lo_message messages[FW_OSC_MAX_MESSAGES];
    size_t count;
} Contents;

double fw_message_number(const FwMessage *message, size_t index)
{
    if (index < message->count && !message->arguments[index].bytes) {
        return message->arguments[index].number;
    }
    double number;
    return fw_number_parse(fw_message_text(message, index), &number) ? number : NAN;
}

const char *fw_message_text(const FwMessage *message, size_t index)
{
    const bool present = index < message->count && message->arguments[index].bytes &&
                         message->arguments[index].blob_size == 0;
    return present ? message->arguments[index].bytes : "";
}

void *fw_message_encode(const FwMessage *message, size_t *size)
{
    lo_message encoder = lo_message_new();
    for (size_t i = 0; i < message->count; i++) {
        const FwArgument *argument = &message->arguments[i];
        if (!argument->bytes) {
            lo_message_add_float(encoder, (float)argument->number);
        } else if (argument->blob_size == 0) {
            lo_message_add_string(encoder, argument->bytes);
        } else {
            lo_blob blob = lo_blob_new((int32_t)argument->blob_size, argument->bytes);
            lo_message_add_blob(encoder, blob);
            lo_blob_free(blob);
        }
    }
    void *packet = lo_message_serialise(encoder, message->address, NULL, size);
    lo_message_free(encoder);
    return packet;
}

static bool add_message(Contents *contents, Span span, FwError *error)
{
    const size_t length = strnlen(span.bytes, span.size);
    if (span.bytes[0] != '/' || length == span.size) {
        return FW_FAIL(error, FW_ERR_FORMAT, "not an OSC packet: it has no address");
    }
    if (length >= FW_OSC_MAX_ADDRESS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "an address is longer than %d bytes",
                       FW_OSC_MAX_ADDRESS - 1);
    }
    if (contents->count == FW_OSC_MAX_MESSAGES) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a packet holds more than %d messages",
                       FW_OSC_MAX_MESSAGES);
    }

    /* Old senders leave the type string out of a message with no arguments. The spare word also
     * covers liblo's reading of a blob's length before it checks that there is one. */
    FW_SCRATCH(scratch);
    char *copy = memcpy(FW_TAKE(&scratch, char, span.size + WORD_BYTES), span.bytes, span.size);
    if (span.size - length <= WORD_BYTES) {
        copy[span.size] = ',';
        span.size += WORD_BYTES;
    }
    lo_message message = lo_message_deserialise(copy, span.size, NULL);
    if (!message) {
        return FW_FAIL(error, FW_ERR_FORMAT, "%s: the arguments do not match their OSC types",
                       span.bytes);
    }
    contents->addresses[contents->count] = span.bytes;
    contents->messages[contents->count++] = message;

    const char *types = lo_message_get_types(message);
    if (strlen(types) > FW_OSC_MAX_ARGUMENTS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: more than %d arguments", span.bytes,
                       FW_OSC_MAX_ARGUMENTS);
    }
    const char other = types[strspn(types, "ifhdTFsSbIN")];
    return !other || FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s: OSC type '%c' has no use here",
                             span.bytes, other);
}

/** Cuts the next element off the front of what remains of a bundle. */
static bool take_element(Span *rest, Span *element, FwError *error)
{
    uint32_t size;
    memcpy(&size, rest->bytes, sizeof size);
    *element = (Span){rest->bytes + WORD_BYTES, ntohl(size)};
    if (element->size > rest->size - WORD_BYTES) {
        return FW_FAIL(error, FW_ERR_FORMAT, "an OSC bundle is cut short");
    }
    *rest = (Span){element->bytes + element->size, rest->size - WORD_BYTES - element->size};
    return true;
}

static bool unpack(Contents *contents, Span element, FwError *error)
{
    Span open_bundles[FW_OSC_MAX_BUNDLE_DEPTH];
    size_t depth = 0;
    do {
        if (element.size == 0 || element.size % WORD_BYTES != 0) {
            return FW_FAIL(error, FW_ERR_FORMAT, "not an OSC packet: %zu bytes", element.size);
        }
        if (element.size >= BUNDLE_HEADER_BYTES &&
            memcmp(element.bytes, BUNDLE_MARK, sizeof BUNDLE_MARK) == 0) {
            if (depth == FW_OSC_MAX_BUNDLE_DEPTH) {
                return FW_FAIL(error, FW_ERR_UNSUPPORTED, "bundles nest deeper than %zu", depth);
            }
            open_bundles[depth++] =
                (Span){element.bytes + BUNDLE_HEADER_BYTES, element.size - BUNDLE_HEADER_BYTES};
        } else if (!add_message(contents, element, error)) {
            return false;
        }
        while (depth > 0 && open_bundles[depth - 1].size == 0) {
            depth--;
        }
    } while (depth > 0 && take_element(&open_bundles[depth - 1], &element, error));
    return depth == 0;
}

/** OSC aligns 64-bit values to four bytes only, so `data` is never read as liblo's union. */
static FwArgument read_argument(char type, const char *data)
{
    lo_arg value = {0};
    switch (type) {
    case LO_INT32:
    case LO_FLOAT:
        memcpy(&value, data, sizeof value.i);
        return FW_NUMBER(type == LO_FLOAT ? (double)value.f : (double)value.i);
    case LO_INT64:
    case LO_DOUBLE:
        memcpy(&value, data, sizeof value.h);
        return FW_NUMBER(type == LO_DOUBLE ? value.d : (double)value.h);
    case LO_STRING:
    case LO_SYMBOL:
        return FW_TEXT(data);
    case LO_BLOB:
        memcpy(&value, data, sizeof value.i);
        return (FwArgument){.bytes = value.i ? data + WORD_BYTES : "",
                            .blob_size = (size_t)value.i};
    default:
        return FW_NUMBER(type == LO_TRUE);
    }
}

static void deliver(const char *address, lo_message decoded, FwMessageHandler *handle,
                    void *context)
{
    FwArgument arguments[FW_OSC_MAX_ARGUMENTS];
    FwMessage message = {address, arguments, 0};
    const char *types = lo_message_get_types(decoded);
    lo_arg **data = lo_message_get_argv(decoded);
    for (size_t i = 0; types[i]; i++) {
        /* Nil and impulse carry no value: they read as no argument. */
        if (types[i] != LO_NIL && types[i] != LO_INFINITUM) {
            arguments[message.count++] = read_argument(types[i], (const char *)data[i]);
        }
    }
    handle(context, &message);
}

bool fw_packet_decode(const void *packet, size_t size, FwMessageHandler *handle, void *context,
                      FwError *error)
{
    if (size > FW_OSC_MAX_PACKET) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a packet is over %d bytes", FW_OSC_MAX_PACKET);
    }
    Contents contents = {.count = 0};
    const bool whole = unpack(&contents, (Span){packet, size}, error);
    for (size_t i = 0; i < contents.count; i++) {
        if (whole) {
            deliver(contents.addresses[i], contents.messages[i], handle, context);
        }
        lo_message_free(contents.messages[i]);
    }
    return whole;
}
