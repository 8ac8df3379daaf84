#include "ctl/job/child/restraint.h"

#include "engine/chain.h"
#include "engine/output/headroom.h"
#include "engine/profile/response.h"

#include <string.h>

enum {
    BLOCK_FRAMES = 4096
};

static const double limiter_margin_db = 0.2;

static bool pass_crossover(const FwProfile *laid, size_t output, float *samples, size_t frames,
                           float *spare, FwError *error)
{
    FwProfile *single = fw_profile_new(laid->rate_hz, 1, 1, error);
    FwChain *chain =
        single && fw_profile_add_from(single, 0, &laid->outputs[output], FW_CROSSOVER_STAGES, error)
            ? fw_chain_new(single, NULL, error)
            : NULL;
    if (chain) {
        fw_chain_run(chain, (const float *[]){samples}, &spare, frames);
        memcpy(samples, spare, frames * sizeof *samples);
    }
    fw_chain_free(chain);
    fw_profile_free(single);
    return chain != NULL;
}

/** Fills `sent` for each of the plan's outputs. */
static bool pass_profile(const FwTakePlan *plan, const float *stimulus, size_t frames,
                         float *const *sent, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *laid = plan->laid;
    float feed[FW_MAX_CHANNELS];
    fw_take_plan_feed(plan, feed);
    float *inputs[FW_MAX_CHANNELS];
    float *outputs[FW_MAX_CHANNELS];
    for (size_t n = 0; n < FW_MAX_CHANNELS; n++) {
        inputs[n] = FW_TAKE(&scratch, float, n < laid->input_count ? BLOCK_FRAMES : 1);
        outputs[n] = FW_TAKE(&scratch, float, n < laid->output_count ? BLOCK_FRAMES : 1);
    }
    FwChain *chain = fw_chain_new(laid, NULL, error);
    for (size_t done = 0; chain && done < frames; done += BLOCK_FRAMES) {
        const size_t count = fw_min_size(frames - done, BLOCK_FRAMES);
        for (size_t input = 0; input < laid->input_count; input++) {
            for (size_t i = 0; i < count; i++) {
                inputs[input][i] = feed[input] * stimulus[done + i];
            }
        }
        fw_chain_run(chain, (const float *const *)inputs, outputs, count);
        FW_EACH (n, fw_take_plan_outputs(plan)) {
            memcpy(sent[n] + done, outputs[n], count * sizeof(float));
        }
    }
    fw_chain_free(chain);
    return chain != NULL;
}

double fw_take_boost_db(const FwTakePlan *plan, size_t output)
{
    const FwProfile *laid = plan->laid;
    float feed[FW_MAX_CHANNELS];
    fw_take_plan_feed(plan, feed);
    if (!fw_profile_only_mixes(laid, output)) {
        return fw_gain_to_db(fw_peak(feed, laid->input_count)) +
               fw_profile_output_gain_db(laid, output);
    }
    double factor = 0;
    for (size_t input = 0; input < laid->input_count; input++) {
        factor += feed[input] * laid->outputs[output].mix[input];
    }
    return fw_gain_to_db(factor) + fw_profile_peak_gain_db(laid, output, FW_ALL_STAGES);
}

bool fw_restrain(const FwChild *child, const FwTakePlan *plan, const FwOutputPath *paths,
                 FwCaptureBuffer *capture, FwPart part, double *gain, FwError *error)
{
    FW_SCRATCH(scratch);
    const bool direct = plan->route == FW_ROUTE_DIRECT;
    const FwSet outputs = fw_take_plan_outputs(plan);
    float *stimulus = fw_capture_buffer_track(capture, FW_TRACK_STIMULUS) + part.first;
    float *spare = fw_capture_buffer_track(capture, FW_TRACK_HEARD); /* Free until it plays. */
    float *sent[FW_MAX_CHANNELS];
    FW_EACH (n, outputs) {
        sent[n] = n == fw_set_first(outputs) ? spare : FW_TAKE(&scratch, float, part.frames);
    }
    if (direct ? !pass_crossover(plan->laid, fw_set_first(outputs), stimulus, part.frames, spare,
                                 error)
               : !pass_profile(plan, stimulus, part.frames, sent, error)) {
        return false;
    }
    double excess_db = 0;
    FW_EACH (n, outputs) {
        double headroom_db;
        if (!fw_output_headroom_db(&child->request.engine, &child->request.limits[n],
                                   plan->laid->rate_hz, sent[n], part.frames, &headroom_db,
                                   error)) {
            return false;
        }
        const double level_db = direct ? fw_gain_to_db(fw_peak(sent[n], part.frames))
                                       : part.level_dbfs + fw_take_boost_db(plan, n);
        const double over_db = fmax(level_db - child->request.values.status.max_level_dbfs,
                                    limiter_margin_db - headroom_db);
        excess_db = fmax(excess_db, fw_gain_to_db(paths[n].gain) + over_db);
    }
    *gain = fw_db_to_gain(-excess_db);
    for (size_t i = 0; i < part.frames; i++) {
        stimulus[i] *= (float)*gain;
    }
    return true;
}
