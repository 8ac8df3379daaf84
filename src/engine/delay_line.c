#include "engine/delay_line.h"

#include "engine/profile/stage_type.h"
#include "engine/realtime.h"

#include <stdlib.h>
#include <string.h>

bool fw_delay_line_init(FwDelayLine *line, size_t most_delay_frames)
{
    const size_t size = most_delay_frames + FW_BLOCK_FRAMES;
    *line = (FwDelayLine){.samples = FW_REALTIME_NEW(float, size), .size = size};
    return line->samples != NULL;
}

void fw_delay_line_free(FwDelayLine *line)
{
    free(line->samples);
}

void fw_delay_line_reset(FwDelayLine *line)
{
    line->filled = 0;
}

void fw_delay_line_write(FwDelayLine *line, const float *input, size_t frames)
{
    line->filled = fw_min_size(line->filled + frames, line->size);
    const size_t room = line->size - line->next;
    if (frames < room) {
        memcpy(line->samples + line->next, input, frames * sizeof *input);
        line->next += frames;
        return;
    }
    memcpy(line->samples + line->next, input, room * sizeof *input);
    line->next = frames - room;
    memcpy(line->samples, input + room, line->next * sizeof *input);
}

void fw_delay_line_read(const FwDelayLine *line, size_t delay_frames, float *output, size_t frames)
{
    const size_t back = delay_frames + frames;
    const size_t start = line->next >= back ? line->next - back : line->next + line->size - back;
    const size_t before_end = fw_min_size(frames, line->size - start);
    memcpy(output, line->samples + start, before_end * sizeof *output);
    if (before_end < frames) {
        memcpy(output + before_end, line->samples, (frames - before_end) * sizeof *output);
    }
    if (back > line->filled) {
        memset(output, 0, fw_min_size(back - line->filled, frames) * sizeof *output);
    }
}
