/* The gain stage. */
#include "engine/profile/stage_type.h"
#include "engine/samples.h"

#include <stdlib.h>

static void describe(const FwStage *stage, FwStageText *text)
{
    const double gain_db = fw_gain_to_db(stage->gain);
    FW_DESCRIBE(text->size, "%+.2f dB%s", gain_db, stage->gain < 0 ? ", inverted" : "");
    FW_DESCRIBE(text->phrase, "%s%.1f dB", gain_db <= -0.05 ? "−" : "", fabs(gain_db));
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    (void)rate_hz;
    return fw_factor_check(stage->gain, error);
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    (void)rate_hz;
    (void)hz;
    for (size_t k = 0; k < count; k++) {
        response[k] *= stage->gain;
    }
}

static void *start(const FwStageGroup *group, FwError *error)
{
    float *gain = malloc(sizeof *gain);
    if (!gain) {
        return FW_NO_MEMORY(error);
    }
    *gain = (float)group->members[0].stage->gain;
    return gain;
}

static void run(void *runner, const float *const *inputs, float *const *outputs, size_t frames)
{
    fw_samples_scale(inputs[0], outputs[0], frames, *(const float *)runner);
}

const FwStageType fw_gain_type = {
    .name = "gain",
    .linear = true,
    .form = FW_FORM_GAIN,
    .describe = describe,
    .check = check,
    .respond = respond,
    .start = start,
    .stop = free,
    .run = run,
};
