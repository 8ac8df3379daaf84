#include "ctl/api/dispatch.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "ctl/api/values.h"
#include "osc/pattern.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_PATTERNS_PER_PACKET = 16
};

typedef struct Route {
    FwAction *act;
    void *context;
} Route;

struct FwDispatcher {
    const FwParameters *parameters;
    FwValues *values;
    FwFeedback *feedback;
    Route *routes; /**< One for each parameter. */
};

typedef struct Sender {
    FwDispatcher *dispatcher;
    FwPeer *peer;
    int patterns;
} Sender;

FwDispatcher *fw_dispatcher_new(const FwParameters *parameters, FwValues *values,
                                FwFeedback *feedback)
{
    FwDispatcher *dispatcher = FW_NEW(FwDispatcher, 1);
    *dispatcher = (FwDispatcher){parameters, values, feedback, FW_NEW(Route, parameters->count)};
    return dispatcher;
}

void fw_dispatcher_free(FwDispatcher *dispatcher)
{
    if (dispatcher) {
        free(dispatcher->routes);
        free(dispatcher);
    }
}

static bool is_inside(const char *address, const char *container)
{
    const size_t length = strlen(container);
    return strncmp(address, container, length) == 0 && (address[length] == '/' || length == 1);
}

void fw_dispatcher_bind(FwDispatcher *dispatcher, const FwBinding *bindings, void *context)
{
    for (const FwBinding *binding = bindings; binding->address; binding++) {
        for (size_t i = 0; i < dispatcher->parameters->count; i++) {
            const FwParameter *parameter = &dispatcher->parameters->items[i];
            if (strcmp(parameter->address, binding->address) == 0 ||
                (parameter->kind == FW_PARAMETER_VALUE && !dispatcher->routes[i].act &&
                 is_inside(parameter->address, binding->address))) {
                dispatcher->routes[i] = (Route){binding->act, context};
            }
        }
    }
}

bool fw_dispatcher_check(const FwDispatcher *dispatcher, FwError *error)
{
    for (size_t i = 0; i < dispatcher->parameters->count; i++) {
        const FwParameter *parameter = &dispatcher->parameters->items[i];
        if ((parameter->kind == FW_PARAMETER_VALUE || parameter->kind == FW_PARAMETER_COMMAND) &&
            !dispatcher->routes[i].act) {
            return FW_FAIL(error, FW_ERR_UNSUPPORTED, "%s has no action", parameter->address);
        }
    }
    return true;
}

static bool act(const FwDispatcher *dispatcher, const FwCall *call, FwError *error)
{
    const Route *route = &dispatcher->routes[call->parameter - dispatcher->parameters->items];
    return route->act(route->context, call, error);
}

static void refuse(FwPeer *peer, FwError *error)
{
    fw_utf8_make_printable(error->message);
    fw_peer_reply(peer, FW_MESSAGE("/error", FW_TEXT(error->message)));
}

static bool set_value(const FwDispatcher *dispatcher, const FwCall *call, FwError *error)
{
    const FwParameter *parameter = call->parameter;
    FwValues before;
    fw_parameter_copy(parameter, &before, dispatcher->values);
    if (!fw_parameter_write(parameter, dispatcher->values, call->message, error) ||
        !act(dispatcher, call, error)) {
        fw_parameter_copy(parameter, dispatcher->values, &before);
        return false;
    }
    fw_feedback_confirm(dispatcher->feedback, call->peer, parameter);
    return true;
}

/** A button sends 1 when pressed and 0 when released, after any arguments that it was given. */
static bool is_release(const FwCall *call)
{
    const FwMessage *message = call->message;
    const bool is_button = message->count == 1 || message->count > strlen(call->parameter->types);
    return is_button && fw_message_number(message, message->count - 1) == 0 &&
           !message->arguments[message->count - 1].bytes;
}

static bool run(const FwDispatcher *dispatcher, const FwCall *call, FwError *error)
{
    const FwMessage *message = call->message;
    const FwParameter *parameter = call->parameter;
    for (size_t i = 0; i < message->count; i++) {
        if (!isfinite(message->arguments[i].number)) {
            return FW_FAIL(error, FW_ERR_OPTION, "%g is not a finite number",
                           message->arguments[i].number);
        }
    }
    if (parameter->kind == FW_PARAMETER_COMMAND) {
        return is_release(call) || act(dispatcher, call, error);
    }
    if (parameter->setting && message->count == 0) {
        fw_feedback_tell(dispatcher->feedback, call->peer, parameter);
        return true;
    }
    return parameter->kind == FW_PARAMETER_VALUE
               ? set_value(dispatcher, call, error)
               : FW_FAIL(error, FW_ERR_OPTION, "only flatwave sets or sends this");
}

static void run_and_answer(const Sender *sender, const FwParameter *parameter,
                           const FwMessage *message)
{
    FwError error;
    if (run(sender->dispatcher, &(FwCall){sender->peer, message, parameter}, &error)) {
        return;
    }
    fw_error_prefix(&error, "%s", parameter->address);
    refuse(sender->peer, &error);
    if (parameter->kind == FW_PARAMETER_VALUE) { /* Puts the fader back. */
        fw_feedback_tell(sender->dispatcher->feedback, sender->peer, parameter);
    }
}

/** 0 is quiet to some addresses and loud to others, and `*` is a slip of one key. */
static bool check_pattern_is_safe(const FwDispatcher *dispatcher, const FwMessage *message,
                                  FwError *error)
{
    FwValues after = *dispatcher->values;
    const FwSetting *meaning = NULL;
    bool mixed = false;
    for (size_t i = 0; i < dispatcher->parameters->count; i++) {
        const FwParameter *parameter = &dispatcher->parameters->items[i];
        if (parameter->kind == FW_PARAMETER_VALUE &&
            fw_pattern_matches(message->address, parameter->address)) {
            mixed |= meaning && meaning != parameter->setting;
            meaning = parameter->setting;
            fw_parameter_write(parameter, &after, message, NULL);
        }
    }
    return !mixed || !fw_values_raise_level(dispatcher->values, &after) ||
           FW_FAIL(error, FW_ERR_REFUSED,
                   "this pattern would raise the level through addresses of different meaning; "
                   "send each by itself");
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
    if (is_pattern && (!fw_pattern_check(message->address, error) ||
                       (!is_query && !check_pattern_is_safe(sender->dispatcher, message, error)))) {
        return false;
    }
    const FwParameters *parameters = sender->dispatcher->parameters;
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
        fw_parameters_find(sender->dispatcher->parameters, message->address);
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

void fw_dispatch(FwDispatcher *dispatcher, FwPeer *peer, const void *packet, size_t size)
{
    FwError error;
    if (!fw_packet_decode(packet, size, handle, &(Sender){dispatcher, peer, 0}, &error)) {
        refuse(peer, &error);
    }
    fw_feedback_publish_soon(dispatcher->feedback);
}
