/* A stream gives the same packets however it is cut, and any packet survives either framing. */
#include "support/fuzz.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "osc/framing.h"

#include <stdlib.h>
#include <string.h>

typedef struct Packets {
    unsigned char *bytes; /**< One packet after another. */
    size_t size;
    size_t count;
    bool whole;
} Packets;

static void collect(void *context, const void *packet, size_t size)
{
    Packets *packets = context;
    memcpy(packets->bytes + packets->size, packet, size);
    packets->size += size;
    packets->count++;
}

static Packets deframe(FwScratch *scratch, const unsigned char *bytes, size_t size, size_t step)
{
    Packets packets = {FW_TAKE(scratch, unsigned char, size), .whole = true};
    FwDeframer deframer = {0};
    for (size_t at = 0; at < size && packets.whole; at += step) {
        packets.whole = fw_deframe(&deframer, bytes + at, fw_min_size(step, size - at), collect,
                                   &packets, NULL);
    }
    free(deframer.packet);
    return packets;
}

void fuzz(const FwBytes *input)
{
    FW_SCRATCH(scratch);
    const unsigned char *bytes = (const unsigned char *)input->data;
    const Packets at_once = deframe(&scratch, bytes, input->size, input->size);
    const Packets by_byte = deframe(&scratch, bytes, input->size, 1);
    require(at_once.whole == by_byte.whole && at_once.count == by_byte.count);
    require(at_once.size == by_byte.size &&
            memcmp(at_once.bytes, by_byte.bytes, at_once.size) == 0);

    const size_t size = input->size + 1;
    unsigned char *packet = FW_TAKE(&scratch, unsigned char, size);
    packet[0] = '/';
    memcpy(packet + 1, bytes, input->size);
    unsigned char *frame = FW_TAKE(&scratch, unsigned char, fw_frame_greatest_size(size));
    for (FwFraming framing = FW_FRAMING_LENGTH; framing <= FW_FRAMING_SLIP; framing++) {
        const Packets back = deframe(&scratch, frame, fw_frame(framing, packet, size, frame), 7);
        require(back.count == 1 && back.size == size && memcmp(back.bytes, packet, size) == 0);
    }
}
