/* /session/start: measure each position, design, apply, verify, and go back if that is worse. */
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/steps.h"
#include "ctl/job/child/take.h"

/** A repeated take differs by less than this, so a smaller loss is a tie. */
static const double tie_db = 0.1;

static const char *prompt_for(int position)
{
    static const char *const prompts[] = {
        "where your head is when you listen",
        "30 cm to the left of your head, at ear height",
        "30 cm to the right of your head, at ear height",
        "30 cm in front of your head, at ear height",
        "30 cm behind your head, at ear height",
        "30 cm in front and to the left, at ear height",
        "30 cm in front and to the right, at ear height",
        "30 cm behind and to the left, at ear height",
        "30 cm behind and to the right, at ear height",
    };
    return (size_t)position <= FW_COUNT(prompts) ? prompts[position - 1]
                                                 : "anywhere new in the listening area";
}

static void await_microphone(FwWorker *worker, int position)
{
    const double wait_s = worker->order.panel.session_wait_s;
    fw_take_release(worker);
    worker->told_to_go_on = false;
    fw_worker_progress(worker, 0, "move the microphone to position %d: %s", position,
                       prompt_for(position));
    fw_worker_say(FW_MESSAGE("/status/session-waiting", FW_NUMBER(true)));
    fw_worker_say(FW_MESSAGE("/session/waiting", FW_NUMBER(position),
                             FW_NUMBER(worker->order.number), FW_TEXT(prompt_for(position))));
    fw_worker_pause(worker, wait_s > 0 ? wait_s : INFINITY);
    fw_worker_say(FW_MESSAGE("/status/session-waiting", FW_NUMBER(false)));
}

static bool measure_positions(FwWorker *worker, FwError *error)
{
    fw_worker_say(FW_MESSAGE("/status/session-count", FW_NUMBER(worker->order.number)));
    for (int position = 1; position <= worker->order.number; position++) {
        fw_worker_say(FW_MESSAGE("/status/session-position", FW_NUMBER(position)));
        fw_worker_say(FW_MESSAGE("/status/prompt", FW_TEXT(prompt_for(position))));
        if (position > 1) {
            await_microphone(worker, position);
        }
        if (!fw_step_measure(worker, position, worker->order.panel.session_tries, position == 1,
                             error)) {
            return FW_FAIL_IN(error, "position %d", position);
        }
    }
    return true;
}

/** On a failure the daemon goes back to the previous profile. */
static bool verify_against(FwWorker *worker, const FwProfile *previous, FwError *error)
{
    FwVerdict verdict;
    return fw_step_verify(worker, previous, worker->order.panel.session_tries, &verdict, error) &&
           (verdict.after_db <= verdict.rival_db + tie_db ||
            FW_FAIL(error, FW_ERR_REFUSED, "the deviation was worse, %.2f dB against %.2f dB",
                    verdict.after_db, verdict.rival_db));
}

bool fw_work_session(FwWorker *worker, FwError *error)
{
    const FwChannelRange channels = fw_worker_channels(worker);
    worker->steps = (channels.last - channels.first + 1) * (worker->order.number + 2) + 1;

    /* A missing target should show now, and not after the last position. */
    FwProfile *previous =
        fw_worker_load_curves(worker, error) ? fw_worker_lay_out(worker, error) : NULL;
    const bool done = previous && measure_positions(worker, error) &&
                      fw_work_design(worker, error) && verify_against(worker, previous, error);
    fw_profile_free(previous);
    return done;
}
