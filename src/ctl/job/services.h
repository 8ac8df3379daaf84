/* What the daemon does for a job: the requests of job/link.h. */
#pragma once

#include "ctl/api/parameter.h"

/** False if the message is no request. Takes over `attachment` otherwise. */
bool fw_job_serve(FwDaemon *daemon, const FwMessage *message, int attachment);

/** Stops any capture, and lets the music back. */
void fw_job_release(FwDaemon *daemon);
