#include "engine/idle.h"

#include "engine/samples.h"

#include <math.h>
#include <stdint.h>

enum {
    /** No tone that can be heard stays near zero for so long. */
    LEAST_SILENT_FRAMES = 4096
};

/** -200 dBFS, which is below the last bit of 32-bit samples. */
static const float faintest = 1e-10F;

static size_t lengthened(size_t count, size_t frames)
{
    return count < SIZE_MAX / 2 ? count + frames : count;
}

void fw_idle_note(FwIdle *idle, bool silent_input, bool silent_output, size_t frames)
{
    idle->silent_input_frames = silent_input ? lengthened(idle->silent_input_frames, frames) : 0;
    idle->silent_output_frames = silent_output ? lengthened(idle->silent_output_frames, frames) : 0;
}

bool fw_idle_has_faded(float *const *channels, size_t count, size_t frames)
{
    for (size_t n = 0; n < count; n++) {
        if (fw_samples_are_silent(channels[n], frames)) {
            continue;
        }
        for (size_t i = 0; i < frames; i++) {
            if (!(fabsf(channels[n][i]) < faintest)) {
                return false;
            }
        }
    }
    return true;
}

bool fw_idle_is_reached(const FwIdle *idle, size_t memory_frames)
{
    return idle->silent_input_frames > memory_frames &&
           idle->silent_output_frames >= LEAST_SILENT_FRAMES;
}
