/* What the daemon does for a job: the requests of job/ipc.h. */
#pragma once

#include "ctl/audio/stream.h"
#include "ctl/job/process.h"

typedef struct FwServices FwServices;

/** All that it is given outlives it. */
FwServices *fw_services_new(const FwProcessParts *parts, const FwProcess *process, FwStream *stream,
                            FwMixer *mixer);
void fw_services_free(FwServices *services);

/** False if the message is no request. Takes over `attachment` otherwise. */
bool fw_services_serve(FwServices *services, const FwMessage *message, int attachment);

/** Stops any stimulus, and lets the music back. */
void fw_services_release(FwServices *services);

/** Stops a stimulus that would no longer play as the job was told. False if it has been muted. */
bool fw_services_check_path(FwServices *services);
