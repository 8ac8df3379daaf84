/* Keeping clients in step with the values, and passing news on to them. */
#pragma once

#include "ctl/api/parameter.h"
#include "ctl/api/peer.h"
#include "ctl/loop.h"

typedef struct FwFeedback FwFeedback;

FwFeedback *fw_feedback_new(FwLoop *loop, const FwParameters *parameters, FwValues *values,
                            FwPeers *peers);
void fw_feedback_free(FwFeedback *feedback);

/** Tells subscribers which values have changed since they last heard. */
void fw_feedback_publish(FwFeedback *feedback);

/** The same in a moment, so that a moving fader costs a bounded number of packets. */
void fw_feedback_publish_soon(FwFeedback *feedback);

void fw_feedback_tell(const FwFeedback *feedback, FwPeer *peer, const FwParameter *parameter);
void fw_feedback_tell_all(const FwFeedback *feedback, FwPeer *peer, bool readings_only);

/** Has the peer that just set a value hear it, once. */
void fw_feedback_confirm(const FwFeedback *feedback, FwPeer *peer, const FwParameter *parameter);

/**
 * Passes on what a task or a job says. A value is stored. Anything else goes to the peer
 * `asker_id`, if there is one, and to the peers with `interests`. An error or a warning is also
 * logged, and goes to subscribers too.
 */
void fw_feedback_relay(FwFeedback *feedback, uint64_t asker_id, unsigned interests,
                       const FwMessage *message);
