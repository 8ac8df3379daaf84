/* CamillaDSP's filters and processors that set a level. Only a fixed gain has an equal here. */
#pragma once

#include "format/import/camilladsp/pipeline.h"

FwCamillaReader fw_camilla_fixed_gain;
FwCamillaReader fw_camilla_volume;
FwCamillaReader fw_camilla_loudness;
FwCamillaReader fw_camilla_dither;
FwCamillaReader fw_camilla_noise_gate;

/* Leaving these out could harm, so they are refused unless the options allow it. */
FwCamillaReader fw_camilla_limiter;
FwCamillaReader fw_camilla_compressor;
