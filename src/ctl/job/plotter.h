/* Keeps the curves up to date for the clients that asked, by a process of its own. */
#pragma once

#include "ctl/api/feedback.h"
#include "ctl/job/process.h"

typedef struct FwPlotter FwPlotter;

FwPlotter *fw_plotter_new(const FwProcessParts *parts, FwFeedback *feedback, FwPeers *peers);

/** For good. It may be freed once the tasks have ended. */
void fw_plotter_stop(FwPlotter *plotter);
void fw_plotter_free(FwPlotter *plotter);

/** Sends the curves to the peer now, and to a subscriber again whenever they change. */
void fw_plotter_serve(FwPlotter *plotter, FwPeer *peer);

/** After a change to the takes, the profile or the target. Costs nothing if no one is looking. */
void fw_plotter_refresh(FwPlotter *plotter);
