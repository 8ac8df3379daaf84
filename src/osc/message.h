/* OSC messages and packets. liblo does the encoding; the sockets are ours. */
#pragma once

#include "base/error.h"

#include <stddef.h>

enum {
    FW_OSC_MAX_PACKET = 256 << 10, /**< Room for an uploaded calibration file. */
    FW_OSC_MAX_DATAGRAM = 65507,
    FW_OSC_MAX_ADDRESS = 128,
    FW_OSC_MAX_ARGUMENTS = 256,
    FW_OSC_MAX_BUNDLE_DEPTH = 8,
    FW_OSC_MAX_MESSAGES = 256, /**< In one packet. */
};

/** Every kind of number, true and false included, is a number. Text and blobs are bytes. */
typedef struct FwArgument {
    double number;
    const char *bytes; /**< NULL for a number. */
    size_t blob_size;  /**< 0 for text, which ends in a NUL. */
} FwArgument;

/** Borrows its address and its arguments. */
typedef struct FwMessage {
    const char *address;
    const FwArgument *arguments;
    size_t count;
} FwMessage;

#define FW_NUMBER(value) ((FwArgument){.number = (double)(value)})
#define FW_TEXT(text) ((FwArgument){.bytes = (text)})

/** `FW_MESSAGE("/error", FW_TEXT(why))` points to a message that lasts to the end of the block. */
#define FW_MESSAGE(address, ...)                        \
    (&(FwMessage){address, (FwArgument[]){__VA_ARGS__}, \
                  sizeof((FwArgument[]){__VA_ARGS__}) / sizeof(FwArgument)})

/** The argument as a number, even if it came as text; NAN if it is missing or no number. */
double fw_message_number(const FwMessage *message, size_t index);

/** The argument as text; "" if it is missing or no text. */
const char *fw_message_text(const FwMessage *message, size_t index);

/** Encodes numbers as 32-bit floats. Release the packet with free(). */
void *fw_message_encode(const FwMessage *message, size_t *size);

typedef void FwMessageHandler(void *context, const FwMessage *message);

/**
 * Hands over each message of a packet in order, at once, whatever a bundle's time says. A packet
 * that is damaged or over a limit anywhere is refused whole.
 */
bool fw_packet_decode(const void *packet, size_t size, FwMessageHandler *handle, void *context,
                      FwError *error);
