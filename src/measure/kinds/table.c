#include "measure/kinds/table.h"

#include "measure/kinds/volterra_bursts.h"

static const struct {
    const FwTechnique *technique;
    const FwTrailer *trailer;
} kinds[] = {
    [FW_STIMULUS_SWEEP] = {&fw_technique_sweep, NULL},
    [FW_STIMULUS_MLS] = {&fw_technique_mls, NULL},
    [FW_STIMULUS_STEPS] = {&fw_technique_steps, NULL},
    [FW_STIMULUS_NOISE] = {&fw_technique_noise, NULL},
    [FW_STIMULUS_IMPULSE] = {&fw_technique_impulse, NULL},
    [FW_STIMULUS_LINE_UP] = {&fw_technique_line_up, NULL},
    [FW_STIMULUS_VOLTERRA] = {&fw_technique_sweep, &fw_volterra_trailer},
};

const FwTechnique *fw_technique_of(FwStimulusKind kind)
{
    return kind == FW_STIMULUS_FOREIGN ? &fw_technique_foreign : kinds[kind].technique;
}

const FwTrailer *fw_trailer_of(FwStimulusKind kind)
{
    return kind == FW_STIMULUS_FOREIGN ? NULL : kinds[kind].trailer;
}
