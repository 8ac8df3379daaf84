/* /session/start: measure each position, design, apply, verify, and go back if that is worse. */
#include "ctl/job/child/inputs.h"
#include "ctl/job/child/steps.h"
#include "ctl/job/child/take.h"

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

static void await_microphone(FwChild *child, int position)
{
    const double wait_s = child->request.values.session_wait_s;
    fw_take_release(child);
    child->told_to_go_on = false;
    fw_child_progress(child, 0, "move the microphone to position %d: %s", position,
                      prompt_for(position));
    fw_child_say(FW_MESSAGE("/status/session-waiting", FW_NUMBER(true)));
    fw_child_say(FW_MESSAGE("/session/waiting", FW_NUMBER(position),
                            FW_NUMBER(child->request.number), FW_TEXT(prompt_for(position))));
    fw_child_pause(child, wait_s > 0 ? wait_s : INFINITY);
    fw_child_say(FW_MESSAGE("/status/session-waiting", FW_NUMBER(false)));
}

static bool measure_positions(FwChild *child, FwError *error)
{
    fw_child_say(FW_MESSAGE("/status/session-count", FW_NUMBER(child->request.number)));
    for (int position = 1; position <= child->request.number; position++) {
        fw_child_say(FW_MESSAGE("/status/session-position", FW_NUMBER(position)));
        fw_child_say(FW_MESSAGE("/status/prompt", FW_TEXT(prompt_for(position))));
        if (position > 1) {
            await_microphone(child, position);
        }
        if (!fw_step_measure(child, position, child->request.values.session_tries, position == 1,
                             error)) {
            return FW_FAIL_IN(error, "position %d", position);
        }
    }
    return true;
}

/** What would stop the design should show now, and not after the last position. */
static bool introduce(FwChild *child, const FwProfile *laid, FwError *error)
{
    FwSystem system;
    if (!fw_child_system(child, laid, &system, error)) {
        return false;
    }
    fw_child_tell_outputs(&system);
    const FwSet chosen = fw_child_chosen_outputs(child);
    FwSignal signals[FW_MAX_SIGNALS];
    const size_t sums = fw_set_count(chosen) > 1 ? fw_system_signals(&system, signals) : 0;
    child->steps = (int)fw_set_count(chosen) * (child->request.number + 2) + (int)sums + 1;
    return true;
}

/** On a failure the daemon goes back to the previous profile. */
bool fw_work_session(FwChild *child, FwError *error)
{
    FwProfile *previous =
        fw_child_load_curves(child, error) ? fw_child_lay_out(child, error) : NULL;
    const bool done = previous && introduce(child, previous, error) &&
                      measure_positions(child, error) && fw_work_design(child, error) &&
                      fw_step_verify(child, previous, child->request.values.session_tries, error);
    fw_profile_free(previous);
    return done;
}
