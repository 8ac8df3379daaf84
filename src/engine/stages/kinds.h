/* The descriptor of each kind of stage. */
#pragma once

#include "engine/profile/stage_type.h"

/** By kind. */
extern const FwStageType *const fw_stage_types[FW_STAGE_KIND_COUNT];

static inline const FwStageType *fw_stage_type(const FwStage *stage)
{
    return fw_stage_types[stage->kind];
}

static inline FwStageText fw_stage_describe(const FwStage *stage)
{
    FwStageText text;
    fw_stage_type(stage)->describe(stage, &text);
    return text;
}
