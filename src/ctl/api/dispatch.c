#include "ctl/api/dispatch.h"

#include "base/utf8.h"
#include "ctl/api/feedback.h"
#include "ctl/daemon.h"
#include "osc/pattern.h"

#include <string.h>

enum {
    MAX_PATTERNS_PER_PACKET = 16
};

typedef struct Sender {
    FwDaemon *daemon;
    FwPeer *peer;
    int patterns;
} Sender;

static void refuse(FwPeer *peer, FwError *error)
{
    fw_utf8_make_printable(error->message);
    fw_peer_reply(peer, FW_MESSAGE("/error", FW_TEXT(error->message)));
}

static bool set_value(const FwCall *request, FwError *error)
{
    FwDaemon *daemon = request->daemon;
    const FwParameter *parameter = request->parameter;
    FwValues before;
    fw_parameter_copy(parameter, &before, &daemon->values);
    if (!fw_parameter_write(parameter, &daemon->values, request->message, error) ||
        !parameter->act(request, error)) {
        fw_parameter_copy(parameter, &daemon->values, &before);
        return false;
    }
    /* A subscriber hears of a change with the others, and any other sender now. */
    const FwPeer *hearer = request->peer->listener ? request->peer->listener : request->peer;
    if (!(hearer->interests & FW_INTEREST_CHANGES) ||
        !fw_parameter_differs(parameter, &daemon->values, &daemon->published)) {
        fw_feedback_tell(daemon, request->peer, parameter);
    } else if (hearer != request->peer) {
        FwArgument arguments[3];
        const FwMessage echo = fw_parameter_read(parameter, &daemon->values, arguments);
        fw_peer_send(request->peer, &echo);
    }
    return true;
}

/** A button sends 1 when pressed and 0 when released, after any arguments that it was given. */
static bool is_release(const FwCall *request)
{
    const FwMessage *message = request->message;
    const bool is_button =
        message->count == 1 || message->count > strlen(request->parameter->types);
    return is_button && fw_message_number(message, message->count - 1) == 0 &&
           !message->arguments[message->count - 1].bytes;
}

static bool run(const FwCall *request, FwError *error)
{
    const FwMessage *message = request->message;
    const FwParameter *parameter = request->parameter;
    for (size_t i = 0; i < message->count; i++) {
        if (!isfinite(message->arguments[i].number)) {
            return FW_FAIL(error, FW_ERR_OPTION, "%g is not a finite number",
                           message->arguments[i].number);
        }
    }
    if (parameter->kind == FW_PARAMETER_COMMAND) {
        return is_release(request) || parameter->act(request, error);
    }
    if (parameter->setting && message->count == 0) {
        fw_feedback_tell(request->daemon, request->peer, parameter);
        return true;
    }
    return parameter->kind == FW_PARAMETER_VALUE
               ? set_value(request, error)
               : FW_FAIL(error, FW_ERR_OPTION, "only flatwave sets or sends this");
}

static void run_and_answer(const Sender *sender, const FwParameter *parameter,
                           const FwMessage *message)
{
    FwError error;
    if (run(&(FwCall){sender->daemon, sender->peer, message, parameter}, &error)) {
        return;
    }
    fw_error_prefix(&error, "%s", parameter->address);
    refuse(sender->peer, &error);
    if (parameter->kind == FW_PARAMETER_VALUE) {
        fw_feedback_tell(sender->daemon, sender->peer, parameter); /* Puts the fader back. */
    }
}

static bool is_inside(const char *address, const char *container)
{
    const size_t length = strlen(container);
    return strncmp(address, container, length) == 0 && (address[length] == '/' || length == 1);
}

/** A pattern reaches values, never commands. A query of a container reaches all inside it. */
static bool run_matches(Sender *sender, const FwMessage *message, FwError *error)
{
    const bool is_pattern = fw_is_pattern(message->address);
    const bool is_query = message->count == 0;
    if (is_pattern && ++sender->patterns > MAX_PATTERNS_PER_PACKET) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED, "more than %d patterns in one packet",
                       MAX_PATTERNS_PER_PACKET);
    }
    if (is_pattern && !fw_pattern_check(message->address, error)) {
        return false;
    }
    const FwParameters *parameters = &sender->daemon->parameters;
    bool matched = false;
    for (size_t i = 0; i < parameters->count; i++) {
        const FwParameter *parameter = &parameters->items[i];
        const bool reachable =
            is_query ? parameter->setting != NULL : parameter->kind == FW_PARAMETER_VALUE;
        if (reachable &&
            (is_pattern ? fw_pattern_matches(message->address, parameter->address)
                        : is_query && is_inside(parameter->address, message->address))) {
            run_and_answer(sender, parameter, message);
            matched = true;
        }
    }
    return matched || FW_FAIL(error, FW_ERR_OPTION, "%s",
                              is_pattern ? "no value matches, and a pattern never runs a command"
                                         : "no such address (`flatwave describe osc` lists them)");
}

static void handle(void *context, const FwMessage *message)
{
    Sender *sender = context;
    const FwParameter *parameter =
        fw_parameters_find(&sender->daemon->parameters, message->address);
    FwError error;
    if (parameter && parameter->kind == FW_PARAMETER_EVENT && message->count > 0) {
        return; /* Our own words, sent back. An answer could start an endless exchange. */
    }
    if (parameter) {
        run_and_answer(sender, parameter, message);
    } else if (!run_matches(sender, message, &error)) {
        fw_error_prefix(&error, "%s", message->address);
        refuse(sender->peer, &error);
    }
}

void fw_dispatch(FwDaemon *daemon, FwPeer *peer, const void *packet, size_t size)
{
    FwError error;
    if (!fw_packet_decode(packet, size, handle, &(Sender){daemon, peer, 0}, &error)) {
        refuse(peer, &error);
    }
    fw_feedback_publish_soon(daemon);
}
