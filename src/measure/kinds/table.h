/* What each kind of stimulus is made and read by. */
#pragma once

#include "measure/technique.h"
#include "measure/trailer.h"

const FwTechnique *fw_technique_of(FwStimulusKind kind);

/** NULL for most kinds. */
const FwTrailer *fw_trailer_of(FwStimulusKind kind);
