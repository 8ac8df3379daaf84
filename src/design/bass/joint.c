#include "design/bass/joint.h"

#include "design/bass/account.h"
#include "design/bass/filters.h"
#include "design/bass/pose.h"

/** The rest is left for making the main loudspeakers arrive together. */
static const double method_share_of_latency = 2.0 / 3;

FwDesignOptions fw_joint_upper_options(const FwDesignOptions *options)
{
    FwDesignOptions upper = *options;
    upper.latency_ms = 0;
    upper.most_lead_ms = method_share_of_latency * fw_bass_latency_ms(options);
    return upper;
}

/** Where bypass crosses over: at the highest of the inputs' crossovers, which spares them all. */
static double common_crossover_hz(const FwBassPlan *plan)
{
    double crossover_hz = 0;
    for (size_t input = 0; input < plan->request->input_count; input++) {
        crossover_hz = fmax(crossover_hz, plan->crossover_hz[input]);
    }
    return crossover_hz == 0 && plan->main_count == 0 ? FW_BASS_TOP_HZ : crossover_hz;
}

/** With less than the usual latency, designs once more with all of it, to say what was lost. */
static bool weigh_latency(FwProfile *profile, const FwBassTiming *timing,
                          const FwBassSolution *solution, FwError *error)
{
    FW_SCRATCH(scratch);
    if (fw_bass_latency_ms(timing->plan->request->options) >= FW_BASS_USUAL_LATENCY_MS) {
        return true;
    }
    const FwBassTiming usual = fw_bass_timing(timing->plan, FW_BASS_USUAL_LATENCY_MS);
    const FwBassProblem problem = fw_bass_pose(&scratch, &usual);
    const FwBassSolution unhurried = fw_bass_solve(&scratch, &problem);
    return fw_bass_account_latency(profile, timing, &solution->figures, &unhurried.figures, error);
}

FwProfile *fw_joint_bass(const FwBassRequest *request, FwError *error)
{
    FW_SCRATCH(scratch);
    FwBassSources sources;
    if (!fw_bass_sources_make(&scratch, request, &sources, error)) {
        return NULL;
    }
    FwBassPlan plan;
    if (!fw_bass_plan(request, &sources, &plan, error)) {
        return NULL;
    }
    const FwBassTiming timing = fw_bass_timing(&plan, fw_bass_latency_ms(request->options));
    const FwBassProblem problem = fw_bass_pose(&scratch, &timing);
    const FwBassSolution solution = fw_bass_solve(&scratch, &problem);
    FwProfile *profile = fw_bass_filters(&timing, &problem, solution.taps, error);
    if (!profile) {
        return NULL;
    }
    profile->crossover_hz = common_crossover_hz(&plan);
    return fw_profile_keep_if(fw_bass_account(profile, &timing, &solution, error) &&
                                  weigh_latency(profile, &timing, &solution, error),
                              profile);
}
