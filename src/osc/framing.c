#include "osc/framing.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "osc/message.h"

#include <arpa/inet.h>
#include <string.h>

/* RFC 1055 */
enum {
    SLIP_END = 0xC0,
    SLIP_ESCAPE = 0xDB,
    SLIP_ESCAPED_END = 0xDC,
    SLIP_ESCAPED_ESCAPE = 0xDD,
};

enum {
    LENGTH_BYTES = sizeof(uint32_t)
};

static void append(FwDeframer *deframer, unsigned char byte)
{
    if (deframer->size == deframer->room) {
        deframer->room = fw_max_size(2 * deframer->room, 256);
        deframer->packet = fw_reallocate(deframer->packet, deframer->room, 1);
    }
    deframer->packet[deframer->size++] = byte;
}

static bool refuse_size(FwError *error)
{
    return FW_FAIL(error, FW_ERR_UNSUPPORTED, "a packet is over %d bytes", FW_OSC_MAX_PACKET);
}

static bool take_slip(FwDeframer *deframer, unsigned char byte, bool *complete, FwError *error)
{
    if (deframer->escaped) {
        if (byte != SLIP_ESCAPED_END && byte != SLIP_ESCAPED_ESCAPE) {
            return FW_FAIL(error, FW_ERR_FORMAT, "a SLIP escape is followed by 0x%02X", byte);
        }
        deframer->escaped = false;
        append(deframer, byte == SLIP_ESCAPED_END ? SLIP_END : SLIP_ESCAPE);
    } else if (byte == SLIP_ESCAPE) {
        deframer->escaped = true;
    } else if (byte == SLIP_END) {
        *complete = true;
    } else if (deframer->size == 0 && byte != '/' && byte != '#') {
        /* Ending here also keeps a web page from hiding a packet in the body of a request. */
        return FW_FAIL(error, FW_ERR_FORMAT, "this port speaks OSC, with SLIP or a length prefix");
    } else {
        append(deframer, byte);
    }
    return deframer->size <= FW_OSC_MAX_PACKET || refuse_size(error);
}

static bool take_counted(FwDeframer *deframer, unsigned char byte, bool *complete, FwError *error)
{
    append(deframer, byte);
    if (deframer->size < LENGTH_BYTES) {
        return true;
    }
    uint32_t length;
    memcpy(&length, deframer->packet, sizeof length);
    *complete = deframer->size - LENGTH_BYTES == ntohl(length);
    return ntohl(length) <= FW_OSC_MAX_PACKET || refuse_size(error);
}

bool fw_deframe(FwDeframer *deframer, const unsigned char *bytes, size_t count,
                FwPacketHandler *handle, void *context, FwError *error)
{
    /* Any length within the limit starts with a zero byte, and nothing in SLIP does. */
    if (deframer->framing == FW_FRAMING_UNKNOWN && count > 0) {
        deframer->framing = bytes[0] == 0 ? FW_FRAMING_LENGTH : FW_FRAMING_SLIP;
    }
    const bool slip = deframer->framing == FW_FRAMING_SLIP;
    const size_t header = slip ? 0 : LENGTH_BYTES;
    for (size_t i = 0; i < count; i++) {
        bool complete = false;
        if (!(slip ? take_slip : take_counted)(deframer, bytes[i], &complete, error)) {
            return false;
        }
        if (complete && deframer->size > header) {
            handle(context, deframer->packet + header, deframer->size - header);
        }
        if (complete) {
            deframer->size = 0;
        }
    }
    return true;
}

size_t fw_frame(FwFraming framing, const unsigned char *packet, size_t size, unsigned char *frame)
{
    if (framing == FW_FRAMING_LENGTH) {
        const uint32_t length = htonl((uint32_t)size);
        memcpy(mempcpy(frame, &length, sizeof length), packet, size);
        return LENGTH_BYTES + size;
    }
    size_t used = 0;
    frame[used++] = SLIP_END;
    for (size_t i = 0; i < size; i++) {
        if (packet[i] == SLIP_END || packet[i] == SLIP_ESCAPE) {
            frame[used++] = SLIP_ESCAPE;
            frame[used++] = packet[i] == SLIP_END ? SLIP_ESCAPED_END : SLIP_ESCAPED_ESCAPE;
        } else {
            frame[used++] = packet[i];
        }
    }
    frame[used++] = SLIP_END;
    return used;
}
