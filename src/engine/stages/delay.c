/* The delay stage: a whole number of frames. */
#include "engine/delay_line.h"
#include "engine/profile/stage_type.h"

#include <stdlib.h>

typedef struct Delay {
    FwDelayLine line;
    size_t frames;
} Delay;

static void describe(const FwStage *stage, FwStageText *text)
{
    FW_DESCRIBE(text->size, "%.4f ms", 1000 * stage->delay_seconds);
    FW_DESCRIBE(text->phrase, "delay of %.2f ms", 1000 * stage->delay_seconds);
}

/** Twice, since a delay runs in the bypass chain too. */
static double running_bytes(const FwStage *stage, double rate_hz)
{
    return 2 * sizeof(float) * stage->delay_seconds * rate_hz;
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    (void)rate_hz;
    return (stage->delay_seconds >= 0 && stage->delay_seconds <= FW_MAX_DELAY_SECONDS) ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED, "a delay of %g ms is outside 0 to %d ms",
                   1000 * stage->delay_seconds, 1000 * FW_MAX_DELAY_SECONDS);
}

static size_t delay_frames(const FwStage *stage, double rate_hz)
{
    return fw_seconds_to_frames(stage->delay_seconds, rate_hz);
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    const double frames = (double)delay_frames(stage, rate_hz);
    for (size_t k = 0; k < count; k++) {
        response[k] *= fw_unit_delay(hz[k] * frames, rate_hz);
    }
}

static void stop(void *runner)
{
    Delay *delay = runner;
    fw_delay_line_free(&delay->line);
    free(delay);
}

static void *start(const FwStageGroup *group, FwError *error)
{
    const size_t frames = delay_frames(group->members[0].stage, group->rate_hz);
    Delay *delay = malloc(sizeof *delay);
    if (!delay || !fw_delay_line_init(&delay->line, frames)) {
        free(delay);
        return FW_NO_MEMORY(error);
    }
    delay->frames = frames;
    return delay;
}

static void run(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    Delay *delay = runner;
    fw_delay_line_write(&delay->line, inputs[0], frames);
    fw_delay_line_read(&delay->line, delay->frames, outputs[0], frames);
}

static void reset(void *runner)
{
    Delay *delay = runner;
    fw_delay_line_reset(&delay->line);
}

const FwStageType fw_delay_type = {
    .name = "delay",
    .linear = true,
    .form = FW_FORM_DELAY,
    .describe = describe,
    .check = check,
    .respond = respond,
    .latency_frames = delay_frames,
    .memory_frames = delay_frames,
    .running_bytes = running_bytes,
    .start = start,
    .stop = stop,
    .run = run,
    .reset = reset,
};
