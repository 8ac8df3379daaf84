/* CamillaDSP's filters that are lists of coefficients: Conv and DiffEq. */
#pragma once

#include "format/import/camilladsp/pipeline.h"

FwCamillaReader fw_camilla_convolution;
FwCamillaReader fw_camilla_difference_equation;
