#include "cli/sim/remote.h"

#include "cli/sim/room_folder.h"
#include "osc/message.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PREFIX "/sim/"

static const FwSetting freewheel = {"freewheel", FW_SETTING_SWITCH,
                                    .offset = offsetof(FwRig, freewheel)};

typedef struct Request {
    int socket;
    struct sockaddr_in sender;
    FwRig *rig;
    FwSimulator *simulator;
} Request;

int fw_rig_remote_open(int port, FwError *error)
{
    const struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons((uint16_t)port),
        .sin_addr = {htonl(INADDR_LOOPBACK)},
    };
    const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd >= 0 && bind(fd, (const struct sockaddr *)&address, sizeof address) == 0) {
        return fd;
    }
    fw_error_set_system(error, "cannot listen on UDP port %d (choose another with --port)", port);
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}

static void reply(const Request *request, const FwMessage *message)
{
    size_t size;
    void *packet = fw_message_encode(message, &size);
    sendto(request->socket, packet, size, 0, (const struct sockaddr *)&request->sender,
           sizeof request->sender);
    free(packet);
}

static void reply_value(const Request *request, const FwSetting *setting, const void *values)
{
    char address[FW_OSC_MAX_ADDRESS];
    snprintf(address, sizeof address, PREFIX "%s", setting->name);
    char text[FW_TEXT_SIZE];
    fw_setting_format(setting, values, text);
    double number = strcmp(text, "on") == 0;
    const bool is_number = setting->type == FW_SETTING_SWITCH ||
                           (setting->type != FW_SETTING_TEXT && fw_number_parse(text, &number));
    reply(request, FW_MESSAGE(address, is_number ? FW_NUMBER(number) : FW_TEXT(text)));
}

static void reply_status(const Request *request)
{
    const FwRig *rig = request->rig;
    reply(request, FW_MESSAGE(PREFIX "audio", FW_TEXT(request->simulator ? "running" : "waiting")));
    reply(request, FW_MESSAGE(PREFIX "positions", FW_NUMBER(rig->room.positions)));
    reply_value(request, &freewheel, rig);
    for (const FwSetting *setting = fw_acoustics_settings; setting->name; setting++) {
        reply_value(request, setting, &rig->acoustics);
    }
    for (const FwSetting *setting = fw_microphone_settings; setting->name; setting++) {
        reply_value(request, setting, &rig->microphone);
    }
}

static bool set_acoustics(const Request *request, const FwSetting *setting, const char *text,
                          FwError *error)
{
    FwRig *rig = request->rig;
    FwAcoustics acoustics = rig->acoustics;
    FwRoom room = rig->room;
    const bool moves_house = setting->offset == offsetof(FwAcoustics, room);
    if (!fw_setting_parse(setting, &acoustics, text, error) ||
        (moves_house && !fw_room_load(acoustics.room, &room, error))) {
        return false;
    }
    if (moves_house && !fw_room_has_position(&room, acoustics.position, NULL)) {
        acoustics.position = 1;
    }
    const bool changed = fw_room_check(&room, &acoustics, (size_t)rig->speakers, error) &&
                         (!request->simulator ||
                          fw_simulator_set_acoustics(request->simulator, &room, &acoustics, error));
    if (moves_house) {
        fw_room_free(changed ? &rig->room : &room);
    }
    if (changed) {
        rig->room = room;
        rig->acoustics = acoustics;
    }
    return changed;
}

static bool set_microphone(const Request *request, const FwSetting *setting, const char *text,
                           FwError *error)
{
    FwMicrophoneSettings microphone = request->rig->microphone;
    const bool changed = fw_setting_parse(setting, &microphone, text, error) &&
                         (!request->simulator ||
                          fw_simulator_set_microphone(request->simulator, &microphone, error));
    if (changed) {
        request->rig->microphone = microphone;
    }
    return changed;
}

static bool set_rig(const Request *request, const FwSetting *setting, const char *text,
                    FwError *error)
{
    return fw_setting_parse(setting, request->rig, text, error);
}

/** A setting, with what holds it and what changes it. */
typedef struct Address {
    const FwSetting *setting;
    const void *values;
    bool (*set)(const Request *, const FwSetting *, const char *text, FwError *);
} Address;

static Address look_up(const FwRig *rig, const char *path)
{
    const char *name = strncmp(path, PREFIX, strlen(PREFIX)) == 0 ? path + strlen(PREFIX) : "";
    const FwSetting *acoustic = fw_setting_find(fw_acoustics_settings, name);
    if (acoustic) {
        return (Address){acoustic, &rig->acoustics, set_acoustics};
    }
    return strcmp(name, freewheel.name) == 0
               ? (Address){&freewheel, rig, set_rig}
               : (Address){fw_setting_find(fw_microphone_settings, name), &rig->microphone,
                           set_microphone};
}

/** A list may come as one text, or as an argument for each entry. */
static void join_arguments(const FwMessage *message, char text[FW_TEXT_SIZE])
{
    size_t used = 0;
    for (size_t i = 0; i < message->count && used < FW_TEXT_SIZE; i++) {
        char number[32];
        snprintf(number, sizeof number, "%.7g", fw_message_number(message, i));
        used +=
            (size_t)snprintf(text + used, FW_TEXT_SIZE - used, "%s%s", i ? "," : "",
                             message->arguments[i].bytes ? fw_message_text(message, i) : number);
    }
}

static bool access_setting(const Request *request, const FwMessage *message, FwError *error)
{
    const Address address = look_up(request->rig, message->address);
    if (!address.setting) {
        return FW_FAIL(error, FW_ERR_OPTION, "no such address; /status lists the simulator's");
    }
    if (message->count > 1 && address.setting->type != FW_SETTING_TEXT) {
        return FW_FAIL(error, FW_ERR_OPTION, "it takes one value");
    }
    char text[FW_TEXT_SIZE];
    join_arguments(message, text);
    if (message->count > 0 && !address.set(request, address.setting, text, error)) {
        return false;
    }
    reply_value(request, address.setting, address.values);
    return true;
}

static void handle(void *context, const FwMessage *message)
{
    const Request *request = context;
    FwError error;
    if (strcmp(message->address, "/sync") == 0) {
        reply(request, message);
    } else if (strcmp(message->address, "/status") == 0) {
        reply_status(request);
    } else if (strcmp(message->address, PREFIX "drop") == 0) {
        if (request->simulator && fw_message_number(message, 0) != 0) {
            fw_simulator_drop(request->simulator);
        }
    } else if (!access_setting(request, message, &error)) {
        fw_error_prefix(&error, "%s", message->address);
        reply(request, FW_MESSAGE("/error", FW_TEXT(error.message)));
    }
}

void fw_rig_remote_serve(int socket, FwRig *rig, FwSimulator *simulator)
{
    Request request = {.socket = socket, .rig = rig, .simulator = simulator};
    char packet[FW_OSC_MAX_DATAGRAM];
    const ssize_t size =
        recvfrom(socket, packet, sizeof packet, 0, (struct sockaddr *)&request.sender,
                 &(socklen_t){sizeof request.sender});
    FwError error;
    if (size >= 0 && !fw_packet_decode(packet, (size_t)size, handle, &request, &error)) {
        reply(&request, FW_MESSAGE("/error", FW_TEXT(error.message)));
    }
}
