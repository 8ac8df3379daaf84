/* A symmetric FIR filter, which leaves the phase as it is (Merkel and Windtner, 3.3). */
#include "design/linear/fir.h"
#include "design/methods/methods.h"

bool fw_realise_linear_phase(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    /* The count is odd, so that the delay is a whole number of frames. */
    const size_t half = (fw_fir_length(goal) - 1) / 2;
    const size_t lead = fw_fir_lead(goal, half, half);
    return fw_fir_add(filter, fw_fir_linear_phase(&scratch, goal, lead), 2 * lead + 1, error);
}
