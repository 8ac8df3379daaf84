/* CamillaDSP's Delay filter, and its RACE processor, which feeds two delays back crosswise. */
#pragma once

#include "format/import/camilladsp/pipeline.h"

FwCamillaReader fw_camilla_delay;
FwCamillaReader fw_camilla_race;
