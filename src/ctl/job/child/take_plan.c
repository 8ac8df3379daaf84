#include "ctl/job/child/take_plan.h"

#include "engine/profile/feed.h"

#include <string.h>

FwSet fw_take_plan_outputs(const FwTakePlan *plan)
{
    return plan->route == FW_ROUTE_SUM ? fw_signal_reach(plan->signal, plan->laid)
                                       : fw_set_of((size_t)plan->channel - 1);
}

/** The smallest feed that the output's mix turns into exactly the stimulus. */
static bool undo_mix(const FwProfile *laid, size_t output, float *feed)
{
    const double *mix = laid->outputs[output].mix;
    double power = 0;
    for (size_t input = 0; input < laid->input_count; input++) {
        power += fw_square(mix[input]);
    }
    for (size_t input = 0; input < laid->input_count && power > 0; input++) {
        feed[input] = (float)(mix[input] / power);
    }
    return power > 0;
}

bool fw_take_plan_feed(const FwTakePlan *plan, float feed[FW_MAX_CHANNELS])
{
    const size_t output = (size_t)plan->channel - 1;
    memset(feed, 0, FW_MAX_CHANNELS * sizeof *feed);
    if (plan->route == FW_ROUTE_SUM) {
        /* Two together are then no louder at the microphone than one. */
        FW_EACH (input, fw_signal_inputs(plan->signal)) {
            feed[input] = 1 / (float)plan->signal.count;
        }
        return true;
    }
    if (!fw_profile_has_path_to(plan->laid, output)) {
        return undo_mix(plan->laid, output, feed);
    }
    const FwFeedGrid grid = fw_feed_grid(plan->laid->rate_hz);
    FwFeed strongest;
    const bool is_fed = fw_feed_find_main(plan->laid, &grid, output, &strongest);
    if (is_fed) {
        feed[strongest.route.input] = 1;
    }
    return is_fed;
}
