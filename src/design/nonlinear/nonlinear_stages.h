/* A channel's nonlinear stages: at most one of level bins, and after it one pre-distorter. */
#pragma once

#include "design/channel.h"

/** NULL if the channel has none of this kind. */
const FwStage *fw_nonlinear_find(const FwChannel *channel, FwStageKind kind);

/** Puts the stage in place of the one of its kind, and keeps the other. */
bool fw_nonlinear_replace(FwChannel *channel, FwStage stage, FwError *error);
bool fw_nonlinear_remove(FwChannel *channel, FwStageKind kind, FwError *error);
