#include "ctl/commands/devices.h"

#include "base/numbers.h"

enum {
    FIXED_ARGUMENTS = 9
};

static const double patience_s = 4;

static void tell_askers(const FwDeviceCommands *commands, const FwMessage *message)
{
    for (size_t i = 0; i < commands->asker_count; i++) {
        fw_feedback_relay(commands->feedback, commands->asker_ids[i], 0, message);
    }
}

static void tell_endpoint(const FwDeviceCommands *commands, const FwEndpoint *endpoint)
{
    char formats[FW_ENDPOINT_TEXT_SIZE];
    fw_endpoint_spell_formats(endpoint, formats);
    FwArgument arguments[FIXED_ARGUMENTS + FW_COUNT(endpoint->rates_hz)] = {
        FW_TEXT(endpoint->backend == FW_BACKEND_JACK ? "jack" : "alsa"),
        FW_TEXT(endpoint->plays ? "playback" : "capture"),
        FW_TEXT(endpoint->name),
        FW_TEXT(endpoint->title),
        FW_TEXT(endpoint->microphone ? endpoint->microphone : ""),
        FW_TEXT(fw_endpoint_state_names[endpoint->state]),
        FW_TEXT(formats),
        FW_NUMBER(endpoint->least_channels),
        FW_NUMBER(endpoint->most_channels),
    };
    for (size_t i = 0; i < endpoint->rate_count; i++) {
        arguments[FIXED_ARGUMENTS + i] = FW_NUMBER(endpoint->rates_hz[i]);
    }
    tell_askers(commands,
                &(FwMessage){"/devices/entry", arguments, FIXED_ARGUMENTS + endpoint->rate_count});
}

static void give_up(void *context)
{
    FwDeviceCommands *commands = context;
    tell_askers(
        commands,
        FW_MESSAGE("/error", FW_TEXT("/devices/list: the audio server or a card does not answer")));
    commands->asker_count = 0;
}

static void answer(void *context, const FwEndpoints *endpoints)
{
    FwDeviceCommands *commands = context;
    fw_loop_cancel(commands->loop, give_up, commands);
    for (size_t i = 0; i < endpoints->count; i++) {
        tell_endpoint(commands, &endpoints->items[i]);
    }
    tell_askers(commands, FW_MESSAGE("/devices/count", FW_NUMBER(endpoints->count)));
    commands->asker_count = 0;
    commands->listing = false;
}

static bool list(void *context, const FwCall *call, FwError *error)
{
    FwDeviceCommands *commands = context;
    if (commands->asker_count == FW_MOST_DEVICE_ASKERS) {
        return FW_FAIL(error, FW_ERR_REFUSED, "too many are waiting for the list; ask again");
    }
    if (commands->asker_count == 0) {
        fw_loop_after(commands->loop, patience_s, give_up, commands);
    }
    commands->asker_ids[commands->asker_count++] = call->peer->id;
    if (!commands->listing) {
        commands->listing = true;
        fw_stream_list_devices(commands->stream, answer, commands);
    }
    return true;
}

void fw_device_commands_bind(FwDeviceCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {{"/devices/list", list}, {0}};
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
