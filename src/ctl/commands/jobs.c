#include "ctl/commands/jobs.h"

#include "ctl/commands/positions.h"

enum {
    USUAL_POSITIONS = 5
};

static void follow(const FwJobCommands *commands, FwPeer *peer)
{
    peer->interests |= FW_INTEREST_JOB;
    fw_peer_reply(peer, FW_MESSAGE("/job/accepted", FW_TEXT(commands->status->job)));
}

static bool start(const FwJobCommands *commands, const FwCall *call, FwJobKind kind, int number,
                  FwError *error)
{
    if (!fw_jobs_start(commands->jobs, kind, number, error)) {
        return false;
    }
    follow(commands, call->peer);
    return true;
}

static bool measure(void *context, const FwCall *call, FwError *error)
{
    return start(context, call, FW_JOB_MEASURE, 0, error);
}

static bool redo(void *context, const FwCall *call, FwError *error)
{
    int position;
    return fw_position_from(call, &position, error) &&
           start(context, call, FW_JOB_REDO, position, error);
}

static bool line_up(void *context, const FwCall *call, FwError *error)
{
    return start(context, call, FW_JOB_LINE_UP, 0, error);
}

static bool design(void *context, const FwCall *call, FwError *error)
{
    return start(context, call, FW_JOB_DESIGN, 0, error);
}

static bool verify(void *context, const FwCall *call, FwError *error)
{
    return start(context, call, FW_JOB_VERIFY, 0, error);
}

static bool report(void *context, const FwCall *call, FwError *error)
{
    return start(context, call, FW_JOB_REPORT, 0, error);
}

static bool start_session(void *context, const FwCall *call, FwError *error)
{
    int count = USUAL_POSITIONS;
    return (call->message->count == 0 || fw_position_from(call, &count, error)) &&
           start(context, call, FW_JOB_SESSION, count, error);
}

static bool go_on(void *context, const FwCall *call, FwError *error)
{
    (void)call;
    const FwJobCommands *commands = context;
    if (!commands->status->session_waiting) {
        return FW_FAIL(error, FW_ERR_REFUSED, "no session is waiting for the microphone to move");
    }
    commands->status->session_waiting = false;
    fw_jobs_send_next(commands->jobs);
    return true;
}

/** Adaptation has no end of its own, so it is /adapt/stop that waits for the result. */
static bool start_adapting(void *context, const FwCall *call, FwError *error)
{
    const FwJobCommands *commands = context;
    if (!fw_jobs_start(commands->jobs, FW_JOB_ADAPT, 0, error)) {
        return false;
    }
    fw_peer_reply(call->peer, FW_MESSAGE("/status/job", FW_TEXT(commands->status->job)));
    return true;
}

static bool stop_adapting(void *context, const FwCall *call, FwError *error)
{
    const FwJobCommands *commands = context;
    if (!fw_jobs_is_running(commands->jobs, FW_JOB_ADAPT)) {
        return FW_FAIL(error, FW_ERR_REFUSED, "nothing is adapting");
    }
    follow(commands, call->peer);
    if (!fw_jobs_send_next(commands->jobs)) {
        fw_jobs_cancel(commands->jobs, "stopped before it had begun");
    }
    return true;
}

static bool cancel(void *context, const FwCall *call, FwError *error)
{
    (void)call;
    (void)error;
    const FwJobCommands *commands = context;
    fw_jobs_cancel(commands->jobs, "cancelled");
    return true;
}

static bool get_curves(void *context, const FwCall *call, FwError *error)
{
    (void)error;
    const FwJobCommands *commands = context;
    fw_plotter_serve(commands->plotter, call->peer);
    return true;
}

void fw_job_commands_bind(FwJobCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {
        {"/measure/start", measure},
        {"/measure/redo", redo},
        {"/measure/lineup", line_up},
        {"/design/run", design},
        {"/verify/run", verify},
        {"/report/run", report},
        {"/session/start", start_session},
        {"/session/next", go_on},
        {"/adapt/start", start_adapting},
        {"/adapt/stop", stop_adapting},
        {"/job/cancel", cancel},
        {"/curve/get", get_curves},
        {0},
    };
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
