#include "ctl/commands/clients.h"

typedef struct Sync {
    const FwClientCommands *commands;
    double number;
} Sync;

static bool tell_status(void *context, const FwCall *call, FwError *error)
{
    (void)error;
    const FwClientCommands *commands = context;
    fw_stream_refresh_status(commands->stream);
    fw_feedback_tell_all(commands->feedback, call->peer, true);
    return true;
}

static bool subscribe(void *context, const FwCall *call, FwError *error)
{
    const FwClientCommands *commands = context;
    const double number = fw_message_number(call->message, 0);
    const bool names_port = call->message->count > 0 && number != 1; /* A button sends 1. */
    if (names_port && !(number >= IPPORT_RESERVED && number <= UINT16_MAX)) {
        return FW_FAIL(error, FW_ERR_OPTION, "the port must be from %d to %d", IPPORT_RESERVED,
                       UINT16_MAX);
    }
    const int port = names_port ? (int)number : commands->config->reply_port;
    fw_feedback_publish(commands->feedback);
    FwPeer *subscriber = fw_network_subscribe(commands->network, call->peer, port, error);
    if (subscriber) {
        fw_feedback_tell_all(commands->feedback, subscriber, false);
    }
    /* It may date from the start, when no one was listening. */
    if (subscriber && commands->status->warning[0]) {
        fw_peer_reply(subscriber, FW_MESSAGE("/warning", FW_TEXT(commands->status->warning)));
    }
    return subscriber != NULL;
}

static bool unsubscribe(void *context, const FwCall *call, FwError *error)
{
    (void)context;
    (void)error;
    FwPeer *peer = call->peer->listener ? call->peer->listener : call->peer;
    peer->interests &= FW_INTEREST_JOB;
    return true;
}

static void echo(const Sync *sync, FwTask *task)
{
    fw_feedback_publish(sync->commands->feedback);
    const FwPeer *peer = fw_peers_find(sync->commands->peers, task->asker.peer_id);
    if (peer) {
        fw_peer_send(peer, FW_MESSAGE("/sync", FW_NUMBER(sync->number)));
    }
}

FW_TASK(queue_sync, Sync, fw_task_no_work, echo)

static bool synchronise(void *context, const FwCall *call, FwError *error)
{
    const FwClientCommands *commands = context;
    const double number = fw_message_number(call->message, 0);
    if (!fw_tasks_check_room(commands->tasks, error)) {
        return false;
    }
    queue_sync(commands->tasks, fw_call_asker(call), &(Sync){commands, isnan(number) ? 1 : number});
    return true;
}

void fw_client_commands_bind(FwClientCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {
        {"/status", tell_status},
        {"/subscribe", subscribe},
        {"/unsubscribe", unsubscribe},
        {"/sync", synchronise},
        {0},
    };
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
