/* An FIR filter with the least delay that its gain allows (Merkel and Windtner, 3.2). */
#include "design/linear/fir.h"
#include "design/methods/methods.h"

bool fw_realise_minimum_phase(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t taps = fw_fir_length(goal);
    return fw_fir_add(filter, fw_fir_minimum_phase(&scratch, goal, taps), taps, error);
}
