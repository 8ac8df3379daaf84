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

static void await_microphone(FwChild *child, int position)
{
    const double wait_s = child->order.values.session_wait_s;
    fw_take_release(child);
    child->told_to_go_on = false;
    fw_child_progress(child, 0, "move the microphone to position %d: %s", position,
                      prompt_for(position));
    fw_child_say(FW_MESSAGE("/status/session-waiting", FW_NUMBER(true)));
    fw_child_say(FW_MESSAGE("/session/waiting", FW_NUMBER(position), FW_NUMBER(child->order.number),
                            FW_TEXT(prompt_for(position))));
    fw_child_pause(child, wait_s > 0 ? wait_s : INFINITY);
    fw_child_say(FW_MESSAGE("/status/session-waiting", FW_NUMBER(false)));
}

static bool measure_positions(FwChild *child, FwError *error)
{
    fw_child_say(FW_MESSAGE("/status/session-count", FW_NUMBER(child->order.number)));
    for (int position = 1; position <= child->order.number; position++) {
        fw_child_say(FW_MESSAGE("/status/session-position", FW_NUMBER(position)));
        fw_child_say(FW_MESSAGE("/status/prompt", FW_TEXT(prompt_for(position))));
        if (position > 1) {
            await_microphone(child, position);
        }
        if (!fw_step_measure(child, position, child->order.values.session_tries, position == 1,
                             error)) {
            return FW_FAIL_IN(error, "position %d", position);
        }
    }
    return true;
}

/** On a failure the daemon goes back to the previous profile. */
static bool verify_against(FwChild *child, const FwProfile *previous, FwError *error)
{
    FwVerdict verdict;
    return fw_step_verify(child, previous, child->order.values.session_tries, &verdict, error) &&
           (verdict.after_db <= verdict.rival_db + tie_db ||
            FW_FAIL(error, FW_ERR_REFUSED, "the deviation was worse, %.2f dB against %.2f dB",
                    verdict.after_db, verdict.rival_db));
}

bool fw_work_session(FwChild *child, FwError *error)
{
    const FwChannelRange channels = fw_child_channels(child);
    child->steps = (channels.last - channels.first + 1) * (child->order.number + 2) + 1;

    /* A missing target should show now, and not after the last position. */
    FwProfile *previous =
        fw_child_load_curves(child, error) ? fw_child_lay_out(child, error) : NULL;
    const bool done = previous && measure_positions(child, error) && fw_work_design(child, error) &&
                      verify_against(child, previous, error);
    fw_profile_free(previous);
    return done;
}
