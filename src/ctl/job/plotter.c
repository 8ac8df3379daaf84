#include "ctl/job/plotter.h"

#include "base/log.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

/** Lets a dragged target come to rest. */
static const double rest_s = 0.15;

struct FwPlotter {
    FwLoop *loop;
    FwFeedback *feedback;
    FwPeers *peers;
    FwProcess *process;
    bool outdated; /**< Something changed while the process was at work. */
    bool stopping;
};

static void plot(void *context)
{
    FwPlotter *plotter = context;
    plotter->outdated = fw_process_is_busy(plotter->process);
    if (!plotter->outdated && !plotter->stopping &&
        fw_peers_have(plotter->peers, FW_INTEREST_CURVES)) {
        fw_process_start(plotter->process, FW_JOB_PLOT, 0);
    }
}

static void hear(void *context, const FwMessage *message, int attachment)
{
    (void)attachment;
    const FwPlotter *plotter = context;
    if (strcmp(message->address, "/job/failed") == 0) {
        fw_feedback_relay(plotter->feedback, 0, FW_INTEREST_CURVES,
                          FW_MESSAGE("/warning", message->arguments[0]));
    } else if (strcmp(message->address, "/job/done") != 0) {
        fw_peers_send(plotter->peers, FW_INTEREST_CURVES, message);
    }
}

static void ended(void *context, const char *trouble)
{
    FwPlotter *plotter = context;
    if (trouble && !plotter->stopping) {
        fw_log_warning("no curves: %s", trouble);
    }
    fw_peers_send(plotter->peers, FW_INTEREST_CURVES, &(FwMessage){.address = "/curve/end"});
    for (FwPeer *peer = plotter->peers->first; peer && !plotter->outdated; peer = peer->next) {
        if (!(peer->interests & FW_INTEREST_CHANGES)) {
            peer->interests &= ~(unsigned)FW_INTEREST_CURVES;
        }
    }
    if (plotter->outdated) {
        plot(plotter);
    }
}

FwPlotter *fw_plotter_new(const FwProcessParts *parts, FwFeedback *feedback, FwPeers *peers)
{
    FwPlotter *plotter = FW_NEW(FwPlotter, 1);
    *plotter = (FwPlotter){.loop = parts->loop, .feedback = feedback, .peers = peers};
    plotter->process = fw_process_new(parts, (FwProcessListener){hear, ended, plotter});
    return plotter;
}

void fw_plotter_stop(FwPlotter *plotter)
{
    plotter->stopping = true;
    fw_process_kill(plotter->process);
}

void fw_plotter_free(FwPlotter *plotter)
{
    if (plotter) {
        fw_process_free(plotter->process);
        free(plotter);
    }
}

void fw_plotter_serve(FwPlotter *plotter, FwPeer *peer)
{
    peer->interests |= FW_INTEREST_CURVES;
    if (peer->listener) {
        peer->listener->interests |= FW_INTEREST_CURVES;
    }
    plot(plotter);
}

void fw_plotter_refresh(FwPlotter *plotter)
{
    fw_loop_after(plotter->loop, rest_s, plot, plotter);
}
