#include "design/method.h"

#include "design/methods/level_methods.h"
#include "design/nonlinear/level_headroom.h"

static bool design_linear(FwChannel *channel, FwError *error)
{
    return fw_channel_design_linear(channel, channel->options, channel->loudspeaker, error);
}

#define LINEAR(realiser) .design = design_linear, .realise = realiser

static const FwMethod methods[FW_METHOD_COUNT] = {
    [FW_METHOD_AUTO] = {LINEAR(fw_realise_auto), .careful = true},
    [FW_METHOD_PARALLEL] = {LINEAR(fw_realise_parallel)},
    [FW_METHOD_MINIMUM_PHASE] = {LINEAR(fw_realise_minimum_phase)},
    [FW_METHOD_LINEAR_PHASE] = {LINEAR(fw_realise_linear_phase)},
    [FW_METHOD_MIXED_PHASE] = {LINEAR(fw_realise_mixed_phase)},
    [FW_METHOD_INVERSE] = {LINEAR(fw_realise_inverse), .needs_phase = true},
    [FW_METHOD_LEAST_SQUARES] = {LINEAR(fw_realise_least_squares), .needs_phase = true},
    [FW_METHOD_LMS] = {LINEAR(fw_realise_lms), .needs_phase = true},
    [FW_METHOD_IIR_MODEL] = {LINEAR(fw_realise_iir_model), .needs_phase = true},
    [FW_METHOD_MULTI_LOCATION] = {LINEAR(fw_realise_multi_location), .needs_phase = true},
    [FW_METHOD_LEVEL_AVERAGE] = {.design = fw_design_level_average,
                                 .finish = fw_share_level_headroom},
    [FW_METHOD_LEVEL_DEPENDENT] = {.design = fw_design_level_dependent,
                                   .finish = fw_share_level_headroom},
    [FW_METHOD_VOLTERRA] = {.design = fw_design_volterra, .finish = fw_finish_volterra},
};

const FwMethod *fw_method(FwMethodId id)
{
    return &methods[id];
}
