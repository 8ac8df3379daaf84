#include "engine/stages/kinds.h"

#define DECLARATION(kind, name) extern const FwStageType fw_##name##_type;
#define ROW(kind, name) [kind] = &fw_##name##_type,

FW_EACH_STAGE_KIND(DECLARATION)

const FwStageType *const fw_stage_types[FW_STAGE_KIND_COUNT] = {FW_EACH_STAGE_KIND(ROW)};
