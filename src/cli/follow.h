/* Following a daemon's job from a terminal. */
#pragma once

#include "osc/client.h"

/** Shows progress, warnings and refused takes on standard error. False for any other message. */
bool fw_follow_show(const FwMessage *message);

/** From now on, Ctrl-C and SIGTERM make fw_follow_interrupted() true, and a second one exits. */
void fw_follow_catch_signals(void);
bool fw_follow_interrupted(void);

/** One turn of waiting for the job. After an interrupt it cancels the job, so no stimulus goes on.
 */
bool fw_follow_turn(FwClient *client, FwError *error);
