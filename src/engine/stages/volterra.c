/*
 * Runs a pre-distorter. Nothing is fed back, and the quadratic part's input is limited to the
 * ceiling, so what the stage adds is bounded whatever it is given.
 */
#include "engine/profile/volterra.h"
#include "engine/delay_line.h"
#include "engine/profile/stage_type.h"
#include "engine/realtime.h"
#include "engine/stages/lanes.h"

#include <stdlib.h>
#include <string.h>

#define PEAK_RELEASE_SECONDS 0.5
#define GAIN_GLIDE_SECONDS 0.01
#define MEMORY_SECONDS 0.25

/* The limit acts as if the volume were at least this, so that squaring cannot overflow. */
#define LEAST_GAIN 1e-4

enum {
    GROUPS = FW_LANE_GROUPS(FW_MAX_VOLTERRA_TERMS)
};

typedef struct State {
    FwBiquadState low_pass[FW_VOLTERRA_LOW_PASSES];
    double all_pass[FW_MAX_VOLTERRA_TERMS];
    FwBiquadState dc;
    double peak;
} State;

typedef struct Runner {
    size_t terms;
    FwLanes weights[FW_MAX_VOLTERRA_TERMS][GROUPS];
    FwVolterraFilters filters;
    double ceiling;
    double peak_decay;
    FwOutputLink *link;
    double later_gain;
    double gain; /* From here to the loudspeaker. */
    double gain_share;
    State state;
    size_t delay_frames;
    FwDelayLine line;
    float correction[FW_BLOCK_FRAMES];
} Runner;

static void describe(const FwStage *stage, FwStageText *text)
{
    (void)stage;
    FW_DESCRIBE(text->size, "nonlinear");
    FW_DESCRIBE(text->phrase, "Volterra pre-distorter");
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    (void)rate_hz;
    return fw_volterra_check(stage->volterra, error);
}

static bool own(FwStage *stage)
{
    stage->volterra = fw_array_copy(stage->volterra, 1, sizeof *stage->volterra);
    return stage->volterra != NULL;
}

static void release(const FwStage *stage)
{
    fw_array_release(stage->volterra);
}

static size_t latency_frames(const FwStage *stage, double rate_hz)
{
    return fw_seconds_to_frames(stage->volterra->delay_ms / 1000, rate_hz);
}

static size_t memory_frames(const FwStage *stage, double rate_hz)
{
    return latency_frames(stage, rate_hz) + fw_seconds_to_frames(MEMORY_SECONDS, rate_hz);
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    const double frames = (double)latency_frames(stage, rate_hz);
    for (size_t k = 0; k < count; k++) {
        response[k] *= fw_unit_delay(hz[k] * frames, rate_hz);
    }
}

static double gain_that_follows(const Runner *runner)
{
    return runner->later_gain * atomic_load_explicit(&runner->link->gain, memory_order_relaxed);
}

static void stop(void *context)
{
    Runner *runner = context;
    fw_delay_line_free(&runner->line);
    free(runner);
}

static void *start(const FwStageGroup *group, FwError *error)
{
    const FwStageMember *member = &group->members[0];
    const FwVolterra *volterra = member->stage->volterra;
    const size_t delay_frames = latency_frames(member->stage, group->rate_hz);
    Runner *runner = FW_REALTIME_NEW(Runner, 1);
    FwDelayLine line;
    if (!runner || !fw_delay_line_init(&line, delay_frames)) {
        free(runner);
        (void)FW_FAIL_MEMORY(error);
        return NULL;
    }
    *runner = (Runner){
        .terms = volterra->terms,
        .filters = fw_volterra_filters(volterra, group->rate_hz),
        .ceiling = fw_db_to_gain(volterra->ceiling_db),
        .peak_decay = exp(-1 / (PEAK_RELEASE_SECONDS * group->rate_hz)),
        .link = member->link,
        .later_gain = member->later_gain,
        .gain_share = -expm1(-1 / (GAIN_GLIDE_SECONDS * group->rate_hz)),
        .delay_frames = delay_frames,
        .line = line,
    };
    runner->gain = gain_that_follows(runner);
    for (size_t i = 0; i < volterra->terms; i++) {
        memcpy(runner->weights[i], volterra->weights[i], volterra->terms * sizeof(float));
    }
    return runner;
}

static void reset(void *context)
{
    Runner *runner = context;
    runner->state = (State){0};
    fw_delay_line_reset(&runner->line);
}

/* The band that is corrected, turned down as far as keeps its peaks at the ceiling. */
static double limited_band(Runner *runner, double input)
{
    State *state = &runner->state;
    for (size_t i = 0; i < FW_VOLTERRA_LOW_PASSES; i++) {
        input = fw_biquad_step(&runner->filters.low_pass[i], &state->low_pass[i], input);
    }
    const double level = fabs(input) * (fabs(runner->gain) + LEAST_GAIN);
    state->peak = level > state->peak ? level : state->peak * runner->peak_decay;
    return state->peak > runner->ceiling ? input * runner->ceiling / state->peak : input;
}

static float quadratic_form(Runner *runner, double sample)
{
    const double pole = runner->filters.all_pass.a1;
    float basis[FW_MAX_VOLTERRA_TERMS] = {0};
    for (size_t i = 0; i < runner->terms; i++) {
        basis[i] = (float)sample;
        const double passed = pole * sample + runner->state.all_pass[i];
        runner->state.all_pass[i] = sample - pole * passed;
        sample = passed;
    }
    FwLanes sum = {0};
    for (size_t group = 0; group < FW_LANE_GROUPS(runner->terms); group++) {
        FwLanes columns = {0};
        for (size_t i = 0; i < runner->terms; i++) {
            columns += basis[i] * runner->weights[i][group];
        }
        const float *own_terms = basis + group * FW_LANES;
        sum += columns * (FwLanes){own_terms[0], own_terms[1], own_terms[2], own_terms[3]};
    }
    return fw_lanes_running_sum(sum)[FW_LANES - 1];
}

/* The loudspeaker should get g x - Q(g x, g x), so ahead of a gain g this is x - g Q(x, x). */
static void run(void *context, const float *const *inputs, float *const *outputs, size_t frames)
{
    Runner *runner = context;
    const double wanted_gain = gain_that_follows(runner);
    for (size_t frame = 0; frame < frames; frame++) {
        runner->gain += runner->gain_share * (wanted_gain - runner->gain);
        const double product =
            runner->gain * quadratic_form(runner, limited_band(runner, inputs[0][frame]));
        runner->correction[frame] =
            (float)fw_biquad_step(&runner->filters.dc, &runner->state.dc, product);
    }
    fw_delay_line_write(&runner->line, inputs[0], frames);
    fw_delay_line_read(&runner->line, runner->delay_frames, outputs[0], frames);
    for (size_t frame = 0; frame < frames; frame++) {
        outputs[0][frame] -= runner->correction[frame];
    }
}

const FwStageType fw_volterra_type = {
    .name = "volterra",
    .lost_in_export =
        "hold the Volterra stage; only its delay is kept, so distortion is not corrected",
    .describe = describe,
    .check = check,
    .own = own,
    .release = release,
    .respond = respond,
    .latency_frames = latency_frames,
    .memory_frames = memory_frames,
    .start = start,
    .stop = stop,
    .run = run,
    .reset = reset,
};
