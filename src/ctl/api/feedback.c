#include "ctl/api/feedback.h"

#include "base/log.h"
#include "ctl/chore.h"
#include "ctl/commands/actions.h"
#include "ctl/daemon.h"

#include <string.h>

static const double publish_delay_s = 0.015;
static const double meter_floor_db = -120;

void fw_feedback_tell(const FwDaemon *daemon, FwPeer *peer, const FwParameter *parameter)
{
    FwArgument arguments[3];
    const FwMessage message = fw_parameter_read(parameter, &daemon->values, arguments);
    fw_peer_reply(peer, &message);
}

void fw_feedback_publish(FwDaemon *daemon)
{
    for (size_t i = 0; i < daemon->parameters.count; i++) {
        const FwParameter *parameter = &daemon->parameters.items[i];
        if (parameter->setting &&
            fw_parameter_differs(parameter, &daemon->values, &daemon->published)) {
            FwArgument arguments[3];
            const FwMessage message = fw_parameter_read(parameter, &daemon->values, arguments);
            fw_peers_send(&daemon->peers, FW_INTEREST_CHANGES, &message);
            fw_parameter_copy(parameter, &daemon->published, &daemon->values);
        }
    }
}

static void publish_when_due(void *context)
{
    FwDaemon *daemon = context;
    daemon->publishing = false;
    fw_feedback_publish(daemon);
}

void fw_feedback_publish_soon(FwDaemon *daemon)
{
    if (!daemon->publishing) {
        daemon->publishing = true;
        fw_loop_after(daemon->loop, publish_delay_s, publish_when_due, daemon);
    }
}

void fw_feedback_relay(FwDaemon *daemon, FwPeer *asker, unsigned interests,
                       const FwMessage *message)
{
    const FwParameter *parameter = fw_parameters_find(&daemon->parameters, message->address);
    if (parameter && parameter->setting) {
        fw_parameter_write(parameter, &daemon->values, message, NULL);
        fw_feedback_publish_soon(daemon);
        return;
    }
    const bool is_error = strcmp(message->address, "/error") == 0;
    if (is_error || strcmp(message->address, "/warning") == 0) {
        fw_log(is_error ? FW_LOG_ERROR : FW_LOG_WARNING, "%s", fw_message_text(message, 0));
        interests |= FW_INTEREST_CHANGES;
    }
    fw_feedback_publish(daemon); /* So that news never overtakes the state that it is about. */
    fw_peers_send(&daemon->peers, interests, message);

    for (FwPeer *peer = asker; peer; peer = peer == asker ? asker->listener : NULL) {
        if (!(peer->interests & interests)) {
            fw_peer_send_listed(peer, message);
        }
    }
}

static FwArgument meter_reading(double level_db)
{
    return FW_NUMBER(fw_clamp(level_db, meter_floor_db, -meter_floor_db));
}

static void send_meters(void *context)
{
    FwDaemon *daemon = context;
    fw_feedback_start(daemon);
    if (!daemon->player.running) {
        return;
    }
    FwMeters meters;
    fw_engine_read_meters(daemon->player.engine, &meters);
    const double mic_db = fw_gain_to_db(fw_callback_read_mic_peak(daemon->player.callback));

    const size_t channels = (size_t)daemon->channels;
    FwArgument peak[FW_MAX_CHANNELS];
    FwArgument rms[FW_MAX_CHANNELS];
    FwArgument level_gain[FW_MAX_CHANNELS];
    for (size_t channel = 0; channel < channels; channel++) {
        peak[channel] = meter_reading(meters.channels[channel].peak_db);
        rms[channel] = meter_reading(meters.channels[channel].rms_db);
        level_gain[channel] = meter_reading(meters.channels[channel].level_gain_db);
    }
    const FwMessage messages[] = {
        {"/meter/peak", peak, channels},
        {"/meter/rms", rms, channels},
        {"/meter/level-gain", level_gain, channels},
        *FW_MESSAGE("/meter/limiter", meter_reading(meters.limiter_db)),
        *FW_MESSAGE("/meter/mic", meter_reading(mic_db)),
    };
    for (size_t i = 0; i < FW_COUNT(messages); i++) {
        fw_peers_send(&daemon->peers, FW_INTEREST_CHANGES, &messages[i]);
    }
}

void fw_feedback_start(FwDaemon *daemon)
{
    fw_loop_after(daemon->loop, 1 / daemon->config.meter_rate_hz, send_meters, daemon);
}

static void tell_all(const FwDaemon *daemon, FwPeer *peer, bool values_too)
{
    for (size_t i = 0; i < daemon->parameters.count; i++) {
        const FwParameter *parameter = &daemon->parameters.items[i];
        if (parameter->kind == FW_PARAMETER_READING ||
            (values_too && parameter->kind == FW_PARAMETER_VALUE)) {
            fw_feedback_tell(daemon, peer, parameter);
        }
    }
}

bool fw_act_status(const FwCall *request, FwError *error)
{
    (void)error;
    fw_player_refresh_status(request->daemon);
    tell_all(request->daemon, request->peer, false);
    return true;
}

bool fw_act_subscribe(const FwCall *request, FwError *error)
{
    const double number = fw_message_number(request->message, 0);
    const bool names_port = request->message->count > 0 && number != 1; /* A button sends 1. */
    if (names_port && !(number >= IPPORT_RESERVED && number <= UINT16_MAX)) {
        return FW_FAIL(error, FW_ERR_OPTION, "the port must be from %d to %d", IPPORT_RESERVED,
                       UINT16_MAX);
    }
    FwDaemon *daemon = request->daemon;
    const int port = names_port ? (int)number : daemon->config.reply_port;
    fw_feedback_publish(daemon);
    FwPeer *subscriber = fw_udp_subscribe(daemon->network.udp, request->peer, port, error);
    if (subscriber) {
        tell_all(daemon, subscriber, true);
    }
    return subscriber != NULL;
}

bool fw_act_unsubscribe(const FwCall *request, FwError *error)
{
    (void)error;
    FwPeer *peer = request->peer->listener ? request->peer->listener : request->peer;
    peer->interests &= FW_INTEREST_JOB;
    return true;
}

typedef struct Sync {
    FwChore chore;
    double number;
} Sync;

static void echo(FwChore *chore)
{
    fw_feedback_publish(chore->daemon);
    const FwPeer *peer = fw_peers_find(&chore->daemon->peers, chore->peer_id);
    if (peer) {
        fw_peer_send(peer, FW_MESSAGE("/sync", FW_NUMBER(((Sync *)chore)->number)));
    }
}

bool fw_act_sync(const FwCall *request, FwError *error)
{
    const double number = fw_message_number(request->message, 0);
    Sync sync = {{.done = echo}, isnan(number) ? 1 : number};
    return fw_chore_request(request, &sync.chore, sizeof sync, error);
}
