/* Packets in a stream of bytes: SLIP (OSC 1.1) or a length before each (OSC 1.0). */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef enum FwFraming {
    FW_FRAMING_UNKNOWN,
    FW_FRAMING_LENGTH,
    FW_FRAMING_SLIP,
} FwFraming;

/** Starts zeroed. The first byte of the stream decides the framing. */
typedef struct FwDeframer {
    FwFraming framing;
    bool escaped;
    unsigned char *packet; /**< Release it with free(). */
    size_t size;
    size_t room;
} FwDeframer;

typedef void FwPacketHandler(void *context, const void *packet, size_t size);

/** Hands over each packet that these bytes complete. After a failure the stream is lost. */
bool fw_deframe(FwDeframer *deframer, const unsigned char *bytes, size_t count,
                FwPacketHandler *handle, void *context, FwError *error);

static inline size_t fw_frame_greatest_size(size_t packet_size)
{
    return 2 * packet_size + sizeof(uint32_t);
}

/** Returns the size of the frame. */
size_t fw_frame(FwFraming framing, const unsigned char *packet, size_t size, unsigned char *frame);
