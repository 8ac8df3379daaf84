#include "ctl/api/feedback.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/api/values.h"

#include <stdlib.h>
#include <string.h>

static const double publish_delay_s = 0.015;

struct FwFeedback {
    FwLoop *loop;
    const FwParameters *parameters;
    FwValues *values;
    FwPeers *peers;
    FwValues published; /**< What subscribers have been told. */
    bool publishing;    /**< They are about to be told more. */
};

static void publish_when_due(void *context)
{
    FwFeedback *feedback = context;
    feedback->publishing = false;
    fw_feedback_publish(feedback);
}

FwFeedback *fw_feedback_new(FwLoop *loop, const FwParameters *parameters, FwValues *values,
                            FwPeers *peers)
{
    FwFeedback *feedback = FW_NEW(FwFeedback, 1);
    feedback->loop = loop;
    feedback->parameters = parameters;
    feedback->values = values;
    feedback->peers = peers;
    return feedback;
}

void fw_feedback_free(FwFeedback *feedback)
{
    free(feedback);
}

void fw_feedback_publish(FwFeedback *feedback)
{
    for (size_t i = 0; i < feedback->parameters->count; i++) {
        const FwParameter *parameter = &feedback->parameters->items[i];
        if (parameter->setting &&
            fw_parameter_differs(parameter, feedback->values, &feedback->published)) {
            FwArgument arguments[3];
            const FwMessage message = fw_parameter_read(parameter, feedback->values, arguments);
            fw_peers_send(feedback->peers, FW_INTEREST_CHANGES, &message);
            fw_parameter_copy(parameter, &feedback->published, feedback->values);
        }
    }
}

void fw_feedback_publish_soon(FwFeedback *feedback)
{
    if (!feedback->publishing) {
        feedback->publishing = true;
        fw_loop_after(feedback->loop, publish_delay_s, publish_when_due, feedback);
    }
}

void fw_feedback_tell(const FwFeedback *feedback, FwPeer *peer, const FwParameter *parameter)
{
    FwArgument arguments[3];
    const FwMessage message = fw_parameter_read(parameter, feedback->values, arguments);
    fw_peer_reply(peer, &message);
}

void fw_feedback_tell_all(const FwFeedback *feedback, FwPeer *peer, bool readings_only)
{
    for (size_t i = 0; i < feedback->parameters->count; i++) {
        const FwParameter *parameter = &feedback->parameters->items[i];
        if (parameter->kind == FW_PARAMETER_READING ||
            (!readings_only && parameter->kind == FW_PARAMETER_VALUE)) {
            fw_feedback_tell(feedback, peer, parameter);
        }
    }
}

void fw_feedback_confirm(const FwFeedback *feedback, FwPeer *peer, const FwParameter *parameter)
{
    /* A subscriber hears of a change with the others, and any other sender now. */
    const FwPeer *hearer = peer->listener ? peer->listener : peer;
    if (!(hearer->interests & FW_INTEREST_CHANGES) ||
        !fw_parameter_differs(parameter, feedback->values, &feedback->published)) {
        fw_feedback_tell(feedback, peer, parameter);
    } else if (hearer != peer) {
        FwArgument arguments[3];
        const FwMessage echo = fw_parameter_read(parameter, feedback->values, arguments);
        fw_peer_send(peer, &echo);
    }
}

void fw_feedback_relay(FwFeedback *feedback, uint64_t asker_id, unsigned interests,
                       const FwMessage *message)
{
    const FwParameter *parameter = fw_parameters_find(feedback->parameters, message->address);
    if (parameter && parameter->setting) {
        fw_parameter_write(parameter, feedback->values, message, NULL);
        fw_feedback_publish_soon(feedback);
        return;
    }
    const bool is_error = strcmp(message->address, "/error") == 0;
    if (is_error || strcmp(message->address, "/warning") == 0) {
        fw_log(is_error ? FW_LOG_ERROR : FW_LOG_WARNING, "%s", fw_message_text(message, 0));
        interests |= FW_INTEREST_CHANGES;
    }
    fw_feedback_publish(feedback); /* So that news never overtakes the state that it is about. */
    fw_peers_send(feedback->peers, interests, message);

    FwPeer *asker = fw_peers_find(feedback->peers, asker_id);
    for (FwPeer *peer = asker; peer; peer = peer == asker ? asker->listener : NULL) {
        if (!(peer->interests & interests)) {
            fw_peer_send_listed(peer, message);
        }
    }
}
