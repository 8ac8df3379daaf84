/* Thomas's linear equaliser (5.2). */
#include "design/methods/level_methods.h"
#include "design/nonlinear/compression.h"
#include "design/nonlinear/ladder_linear.h"
#include "design/nonlinear/nonlinear_stages.h"

/* Behind level bins the loudspeaker would not have the mean response that this corrects. */
bool fw_design_level_average(FwChannel *channel, FwError *error)
{
    return fw_ladder_find(channel->loudspeaker, channel->options->level.range_db, error) &&
           fw_ladder_design_linear(channel, FW_LADDER_MEAN, error) &&
           fw_nonlinear_remove(channel, FW_STAGE_LEVEL_BINS, error);
}
