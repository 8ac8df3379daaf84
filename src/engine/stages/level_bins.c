/*
 * Runs level tables. Meters beside the signal path read each bin's level, followers smooth it, and
 * the table's gains steer a cascade of bells. The signal passes through nothing but the bells.
 */
#include "engine/profile/stage_type.h"
#include "engine/realtime.h"
#include "engine/stages/bell_cascade.h"
#include "engine/stages/bin_meter.h"

#include <stdlib.h>

/*
 * A follower goes this far past the table's ends: enough that unsteady noise at an end row averages
 * out rightly, and little enough that it answers promptly after silence or a very loud tone.
 */
#define OVERRUN_DB 6.0

/* After this many time constants a follower has forgotten where it started. A swap waits for it. */
#define SETTLING_TIME_CONSTANTS 6.0
#define LONGEST_SETTLING_SECONDS 1.5

typedef struct Channel {
    _Alignas(64) FwBinMeter meter;
    _Alignas(64) FwBellCascade bells;
    FwLevelBins table;
    FwOutputLink *link;
    double later_gain;
    double attack_share;
    double release_share;
    double power[FW_MAX_LEVEL_BINS]; /* At the output. */
    double level_db[FW_MAX_LEVEL_BINS];
} Channel;

typedef struct Runner {
    const FwKernels *kernels;
    size_t count;
    size_t interval_frames;
    size_t frames_left; /* Until the next reading. */
    Channel channels[];
} Runner;

static void describe(const FwStage *stage, FwStageText *text)
{
    FW_DESCRIBE(text->size, "%zu bins at %zu levels", stage->level_bins->bins,
                stage->level_bins->rows);
    FW_DESCRIBE(text->phrase, "level-dependent bins");
}

static bool check(const FwStage *stage, double rate_hz, FwError *error)
{
    (void)rate_hz;
    return fw_level_bins_check(stage->level_bins, error);
}

static bool own(FwStage *stage)
{
    stage->level_bins = fw_array_copy(stage->level_bins, 1, sizeof *stage->level_bins);
    return stage->level_bins != NULL;
}

static void release(const FwStage *stage)
{
    fw_array_release(stage->level_bins);
}

void fw_level_bins_respond(const FwLevelBins *table, double level_db, double rate_hz,
                           const double *hz, size_t count, double complex *response)
{
    double gain_db[FW_MAX_LEVEL_BINS];
    for (size_t bin = 0; bin < table->bins; bin++) {
        gain_db[bin] = fw_level_bin_gain_db(table, bin, level_db);
    }
    FwBellCascade bells;
    fw_bell_cascade_init(&bells, table->hz, table->bins, rate_hz);
    fw_bell_cascade_reset(&bells, gain_db);
    fw_bell_cascade_respond(&bells, hz, count, response);
}

static void respond(const FwStage *stage, double rate_hz, const double *hz, size_t count,
                    double complex *response)
{
    fw_level_bins_respond(stage->level_bins, FW_SILENCE_DB, rate_hz, hz, count, response);
}

static double extra_gain_db(const FwStage *stage)
{
    return fw_level_bins_most_extra_db(stage->level_bins);
}

static size_t memory_frames(const FwStage *stage, double rate_hz)
{
    const FwLevelBins *table = stage->level_bins;
    const double slowest_seconds =
        fmax(fmax(table->attack_ms, table->release_ms) / 1000, fw_bin_meter_seconds(table->hz[0]));
    return fw_seconds_to_frames(
        fmin(SETTLING_TIME_CONSTANTS * slowest_seconds, LONGEST_SETTLING_SECONDS), rate_hz);
}

static void reset(void *context)
{
    Runner *runner = context;
    runner->frames_left = runner->interval_frames;
    for (Channel *channel = runner->channels; channel < runner->channels + runner->count;
         channel++) {
        double gain_db[FW_MAX_LEVEL_BINS] = {0};
        for (size_t bin = 0; bin < channel->meter.bins; bin++) {
            channel->level_db[bin] = channel->table.level_db[0] - OVERRUN_DB;
            gain_db[bin] = channel->table.gain_db[0][bin];
        }
        fw_bin_meter_reset(&channel->meter);
        fw_bell_cascade_reset(&channel->bells, gain_db);
    }
}

static void *start(const FwStageGroup *group, FwError *error)
{
    const FwKernels *kernels = fw_kernels_choose(error);
    if (!kernels) {
        return NULL;
    }
    Runner *runner = fw_realtime_allocate(1, sizeof *runner + group->count * sizeof(Channel));
    if (!runner) {
        (void)FW_FAIL_MEMORY(error);
        return NULL;
    }
    runner->kernels = kernels;
    runner->count = group->count;
    runner->interval_frames = fw_control_frames(group->rate_hz);
    const double interval_ms = 1000 * (double)runner->interval_frames / group->rate_hz;
    for (size_t i = 0; i < group->count; i++) {
        const FwLevelBins *table = group->members[i].stage->level_bins;
        Channel *channel = &runner->channels[i];
        channel->table = *table;
        channel->link = group->members[i].link;
        channel->later_gain = group->members[i].later_gain;
        channel->attack_share = -expm1(-interval_ms / table->attack_ms);
        channel->release_share = -expm1(-interval_ms / table->release_ms);
        fw_bell_cascade_init(&channel->bells, table->hz, table->bins, group->rate_hz);
        fw_bin_meter_init(&channel->meter, table, channel->bells.points, runner->interval_frames,
                          group->rate_hz);
    }
    reset(runner);
    return runner;
}

static void read_meter(Channel *channel)
{
    const double gain =
        channel->later_gain * atomic_load_explicit(&channel->link->gain, memory_order_relaxed);
    fw_bin_meter_read(&channel->meter, channel->power);
    for (size_t bin = 0; bin < channel->meter.bins; bin++) {
        channel->power[bin] *= gain * gain;
    }
}

/* Tables may differ in their bins, so a bin listens to the other's nearest, where it has one. */
static void take_louder(const Channel *channel, const Channel *other, double *power)
{
    const double *other_hz = other->table.hz;
    const size_t last = other->meter.bins - 1;
    size_t nearest = 0;
    for (size_t bin = 0; bin < channel->meter.bins; bin++) {
        const double hz = channel->table.hz[bin];
        while (nearest < last && hz * hz > other_hz[nearest] * other_hz[nearest + 1]) {
            nearest++;
        }
        if (hz * M_SQRT2 > other_hz[0] && hz < other_hz[last] * M_SQRT2 &&
            other->power[nearest] > power[bin]) {
            power[bin] = other->power[nearest];
        }
    }
}

static void steer(const Runner *runner, Channel *channel)
{
    const FwLevelBins *table = &channel->table;
    double power[FW_MAX_LEVEL_BINS] = {0};
    for (const Channel *other = runner->channels; other < runner->channels + runner->count;
         other++) {
        if (other == channel || (table->linked && other->table.linked)) {
            take_louder(channel, other, power);
        }
    }
    double gain_db[FW_MAX_LEVEL_BINS];
    double most_extra_db = 0;
    for (size_t bin = 0; bin < channel->meter.bins; bin++) {
        const double read_db = fw_clamp(fw_power_to_db(power[bin]), table->level_db[0] - OVERRUN_DB,
                                        table->level_db[table->rows - 1] + OVERRUN_DB);
        const double rise_db = read_db - channel->level_db[bin];
        channel->level_db[bin] +=
            rise_db * (rise_db > 0 ? channel->attack_share : channel->release_share);
        gain_db[bin] = fw_level_bin_gain_db(table, bin, channel->level_db[bin]);
        most_extra_db = fmax(most_extra_db, gain_db[bin] - table->gain_db[0][bin]);
    }
    fw_bell_cascade_glide(&channel->bells, gain_db, runner->interval_frames);
    atomic_store_explicit(&channel->link->level_gain_db, (float)most_extra_db,
                          memory_order_relaxed);
}

static void run(void *context, const float *const *inputs, float *const *outputs, size_t frames)
{
    Runner *runner = context;
    for (size_t done = 0; done < frames;) {
        const size_t count = fw_min_size(frames - done, runner->frames_left);
        for (size_t i = 0; i < runner->count; i++) {
            Channel *channel = &runner->channels[i];
            fw_bin_meter_listen(&channel->meter, runner->kernels, inputs[i] + done, count);
            fw_bell_cascade_run(&channel->bells, runner->kernels, inputs[i] + done,
                                outputs[i] + done, count);
        }
        done += count;
        runner->frames_left -= count;
        if (runner->frames_left == 0) {
            for (size_t i = 0; i < runner->count; i++) {
                read_meter(&runner->channels[i]);
            }
            for (size_t i = 0; i < runner->count; i++) {
                steer(runner, &runner->channels[i]);
            }
            runner->frames_left = runner->interval_frames;
        }
    }
}

const FwStageType fw_level_bins_type = {
    .name = "level-bins",
    .joint = true,
    .meters_gain = true,
    .lost_in_export = "follow the level; it gets the response of the quietest row at every level",
    .describe = describe,
    .check = check,
    .own = own,
    .release = release,
    .respond = respond,
    .extra_gain_db = extra_gain_db,
    .memory_frames = memory_frames,
    .start = start,
    .stop = free,
    .run = run,
    .reset = reset,
};
