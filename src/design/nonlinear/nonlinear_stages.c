#include "design/nonlinear/nonlinear_stages.h"

const FwStage *fw_nonlinear_find(const FwChannel *channel, FwStageKind kind)
{
    const FwOutput *output = &channel->nonlinear->outputs[0];
    for (size_t i = 0; i < output->stage_count; i++) {
        if (output->stages[i].kind == kind) {
            return &output->stages[i];
        }
    }
    return NULL;
}

/* The pre-distorter is last, since it must see exactly what the loudspeaker is to play. */
static bool rebuild(FwChannel *channel, FwStageKind kind, const FwStage *stage, FwError *error)
{
    static const FwStageKind order[] = {FW_STAGE_LEVEL_BINS, FW_STAGE_VOLTERRA};
    FwProfile *rebuilt = fw_profile_copy_outline(channel->nonlinear, error);
    if (!rebuilt) {
        return false;
    }
    for (size_t i = 0; i < FW_COUNT(order); i++) {
        const FwStage *next = order[i] == kind ? stage : fw_nonlinear_find(channel, order[i]);
        if (next && !fw_profile_add(rebuilt, 0, *next, error)) {
            fw_profile_free(rebuilt);
            return false;
        }
    }
    fw_profile_free(channel->nonlinear);
    channel->nonlinear = rebuilt;
    return true;
}

bool fw_nonlinear_replace(FwChannel *channel, FwStage stage, FwError *error)
{
    return rebuild(channel, stage.kind, &stage, error);
}

bool fw_nonlinear_remove(FwChannel *channel, FwStageKind kind, FwError *error)
{
    return rebuild(channel, kind, NULL, error);
}
