/* From a client's packet to the action that is bound to its address. */
#pragma once

#include "ctl/api/feedback.h"
#include "ctl/task.h"

typedef struct FwDispatcher FwDispatcher;

/** One message from one peer. */
typedef struct FwCall {
    FwPeer *peer;
    const FwMessage *message;
    const FwParameter *parameter;
} FwCall;

static inline FwAsker fw_call_asker(const FwCall *call)
{
    return (FwAsker){call->peer->id, call->parameter->address};
}

/** Runs a command, or approves and acts on a value just set; false puts the old value back. */
typedef bool FwAction(void *context, const FwCall *call, FwError *error);

/** A table of these ends in a zeroed row. */
typedef struct FwBinding {
    const char *address; /**< A container stands for each value in it that has no row of its own. */
    FwAction *act;
} FwBinding;

FwDispatcher *fw_dispatcher_new(const FwParameters *parameters, FwValues *values,
                                FwFeedback *feedback);
void fw_dispatcher_free(FwDispatcher *dispatcher);

void fw_dispatcher_bind(FwDispatcher *dispatcher, const FwBinding *bindings, void *context);

/** Fails if a command or a value has no action. */
bool fw_dispatcher_check(const FwDispatcher *dispatcher, FwError *error);

/** Whatever is refused gets an /error that names the address and the cause, and changes nothing. */
void fw_dispatch(FwDispatcher *dispatcher, FwPeer *peer, const void *packet, size_t size);
