#include "ctl/job/plotter.h"

#include "base/log.h"
#include "ctl/api/feedback.h"
#include "ctl/commands/actions.h"
#include "ctl/daemon.h"

#include <string.h>

/** Lets a dragged target come to rest. */
static const double rest_s = 0.15;

static void plot(void *context)
{
    FwDaemon *daemon = context;
    FwPlotter *plotter = &daemon->plotter;
    plotter->outdated = plotter->process.busy;
    if (!plotter->process.busy && !daemon->stopping &&
        fw_peers_have(&daemon->peers, FW_INTEREST_CURVES)) {
        fw_process_start(&plotter->process, FW_JOB_PLOT, 0);
    }
}

static void hear(void *context, const FwMessage *message, int attachment)
{
    (void)attachment;
    FwDaemon *daemon = context;
    if (strcmp(message->address, "/job/failed") == 0) {
        fw_feedback_relay(daemon, NULL, FW_INTEREST_CURVES,
                          FW_MESSAGE("/warning", message->arguments[0]));
    } else if (strcmp(message->address, "/job/done") != 0) {
        fw_peers_send(&daemon->peers, FW_INTEREST_CURVES, message);
    }
}

static void ended(FwDaemon *daemon, const char *trouble)
{
    if (trouble && !daemon->stopping) {
        fw_log_warning("no curves: %s", trouble);
    }
    fw_peers_send(&daemon->peers, FW_INTEREST_CURVES, &(FwMessage){.address = "/curve/end"});
    for (FwPeer *peer = daemon->peers.first; peer && !daemon->plotter.outdated; peer = peer->next) {
        if (!(peer->interests & FW_INTEREST_CHANGES)) {
            peer->interests &= ~(unsigned)FW_INTEREST_CURVES;
        }
    }
    if (daemon->plotter.outdated) {
        plot(daemon);
    }
}

void fw_plotter_prepare(FwDaemon *daemon)
{
    daemon->plotter.process = (FwProcess){.daemon = daemon, .hear = hear, .ended = ended};
}

void fw_plotter_refresh(FwDaemon *daemon)
{
    fw_loop_after(daemon->loop, rest_s, plot, daemon);
}

bool fw_act_curve_get(const FwCall *request, FwError *error)
{
    (void)error;
    request->peer->interests |= FW_INTEREST_CURVES;
    if (request->peer->listener) {
        request->peer->listener->interests |= FW_INTEREST_CURVES;
    }
    plot(request->daemon);
    return true;
}
