/* CamillaDSP's Biquad and BiquadCombo filters. */
#pragma once

#include "format/import/camilladsp/pipeline.h"

FwCamillaReader fw_camilla_biquad;
FwCamillaReader fw_camilla_biquad_combo;
