/* Keeping clients in step: changes, meters and news. */
#pragma once

#include "ctl/api/parameter.h"

/** Sends the meters from now on, to whoever subscribes. */
void fw_feedback_start(FwDaemon *daemon);

/** Tells subscribers what has changed in the values since they last heard. */
void fw_feedback_publish(FwDaemon *daemon);

/** The same in a moment, so that a moving fader costs a bounded number of packets. */
void fw_feedback_publish_soon(FwDaemon *daemon);

void fw_feedback_tell(const FwDaemon *daemon, FwPeer *peer, const FwParameter *parameter);

/**
 * Passes on what a chore or a job says. A value goes into the values. Anything else goes to
 * `asker`, which may be NULL, and to the peers with `interests`. An error or a warning is also
 * logged, and goes to subscribers too.
 */
void fw_feedback_relay(FwDaemon *daemon, FwPeer *asker, unsigned interests,
                       const FwMessage *message);
