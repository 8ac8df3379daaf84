/* Talking to a daemon or a simulator, for the commands that drive them. */
#pragma once

#include "base/setting.h"
#include "osc/message.h"

typedef struct FwClientOptions {
    char host[FW_TEXT_SIZE];
    int port;
    char socket[FW_TEXT_SIZE];
    double timeout_s;
} FwClientOptions;

extern const FwSetting fw_client_settings[];
extern const FwClientOptions fw_client_defaults;

typedef struct FwClient FwClient;

/** `hear` gets all that arrives, but for errors, the end of a job and the client's own checks. */
FwClient *fw_client_new(const FwClientOptions *options, FwMessageHandler *hear, void *context,
                        FwError *error);
void fw_client_free(FwClient *client);

/** Sends the message and waits until it has taken effect. An /error in answer is the failure. */
bool fw_client_request(FwClient *client, const FwMessage *message, FwError *error);

/** Whether a request has started a job that has not ended. */
bool fw_client_has_job(const FwClient *client);

/**
 * Takes what arrives in the next second, and returns sooner if something does, or a signal comes.
 * Fails if the job does, or if the other side has stopped answering.
 */
bool fw_client_listen(FwClient *client, FwError *error);
