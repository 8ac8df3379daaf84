#include "ctl/chore.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/api/feedback.h"
#include "ctl/daemon.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_PENDING = 256
};

void fw_chore_say(FwChore *chore, const FwMessage *message)
{
    size_t size;
    void *packet = fw_message_encode(message, &size);
    chore->outbox = fw_reallocate(chore->outbox, chore->outbox_size + sizeof size + size, 1);
    memcpy(mempcpy(chore->outbox + chore->outbox_size, &size, sizeof size), packet, size);
    chore->outbox_size += sizeof size + size;
    free(packet);
}

static void say_warning(void *context, FwLogLevel level, const char *line)
{
    (void)level;
    fw_chore_say(context, FW_MESSAGE("/warning", FW_TEXT(line)));
}

static void work(FwErrand *errand)
{
    FwChore *chore = (FwChore *)errand;
    fw_log_redirect(say_warning, chore);
    chore->succeeded = !chore->work || chore->work(chore, &chore->error);
    fw_log_redirect(NULL, NULL);
}

static void relay(void *context, const FwMessage *message)
{
    const FwChore *chore = context;
    FwDaemon *daemon = chore->daemon;
    fw_feedback_relay(daemon, fw_peers_find(&daemon->peers, chore->peer_id), 0, message);
}

void fw_chore_report_failure(const FwChore *chore)
{
    FwError error = chore->error;
    if (chore->address) {
        fw_error_prefix(&error, "%s", chore->address);
    }
    relay((void *)chore, FW_MESSAGE("/error", FW_TEXT(error.message)));
}

static void finish(FwErrand *errand)
{
    FwChore *chore = (FwChore *)errand;
    for (size_t at = 0, size; at < chore->outbox_size; at += sizeof size + size) {
        memcpy(&size, chore->outbox + at, sizeof size);
        fw_packet_decode(chore->outbox + at + sizeof size, size, relay, chore, NULL);
    }
    free(chore->outbox);
    if (chore->done) {
        chore->done(chore);
    } else if (!chore->succeeded) {
        fw_chore_report_failure(chore);
    }
}

void fw_chore_add(const FwChore *chore, size_t size)
{
    FwChore *copy = fw_duplicate(chore, 1, size);
    copy->errand = (FwErrand){work, finish, NULL};
    fw_errands_add(chore->daemon->errands, &copy->errand);
}

bool fw_chore_request(const FwCall *request, FwChore *chore, size_t size, FwError *error)
{
    if (fw_errands_pending(request->daemon->errands) >= MAX_PENDING) {
        return FW_FAIL(error, FW_ERR_REFUSED, "%d requests are waiting already; send more slowly",
                       MAX_PENDING);
    }
    chore->daemon = request->daemon;
    chore->peer_id = request->peer->id;
    chore->address = request->parameter->address;
    fw_chore_add(chore, size);
    return true;
}
