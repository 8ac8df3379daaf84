/*
 * Linear phase in the treble, where a short filter is enough, and minimum phase for what that
 * leaves in the bass (Merkel and Windtner, 3.4).
 */
#include "design/linear/fir.h"
#include "design/methods/methods.h"

/** The paper's 128 frames at 44.1 kHz, which are linear in phase from about 2 kHz. */
static const double usual_lead_seconds = 0.0029;

bool fw_realise_mixed_phase(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t taps = fw_fir_length(goal);
    const size_t lead =
        fw_fir_lead(goal, fw_seconds_to_frames(usual_lead_seconds, goal->rate_hz), taps / 4);
    const double *front = fw_fir_linear_phase(&scratch, goal, lead);
    return fw_fir_add(filter, fw_fir_complete(&scratch, goal, front, 2 * lead + 1, taps), taps,
                      error);
}
