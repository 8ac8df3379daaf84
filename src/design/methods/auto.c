/*
 * The default: the careful goal as a minimum-phase FIR filter. Where the positions agree on an
 * excess phase, a short all-pass comes first. It is cut off so close to its peak that it has no
 * pre-echo, and the minimum-phase part repairs the gain that the cut costs.
 */
#include "design/linear/excess_phase.h"
#include "design/linear/fir.h"
#include "design/methods/methods.h"

/** Sound this little ahead of a peak is masked by it. */
static const double usual_lead_seconds = 0.004;

bool fw_realise_auto(const FwGoal *goal, FwProfile *filter, FwError *error)
{
    FW_SCRATCH(scratch);
    const size_t taps = fw_fir_length(goal);
    const size_t lead =
        fw_fir_lead(goal, fw_seconds_to_frames(usual_lead_seconds, goal->rate_hz), taps / 8);
    const double *phase = fw_agreed_excess_phase(&scratch, goal, lead);
    if (!phase) {
        return fw_realise_minimum_phase(goal, filter, error);
    }

    const FwCut cut = {4 * lead, lead};
    const size_t size = fw_fir_transform_size(goal, cut.taps);
    const double *front =
        fw_fir_cut(&scratch, fw_all_pass_spectrum(&scratch, goal, phase, size), size, cut);
    return fw_fir_add(filter, fw_fir_complete(&scratch, goal, front, cut.taps, taps), taps, error);
}
