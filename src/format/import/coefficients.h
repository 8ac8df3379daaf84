/* miniDSP's text: "biquad1, b0=..., a2=...," for biquads, and "b0=..., b1=..., ..." for taps. */
#pragma once

#include "engine/profile/profile.h"
#include "format/text/text.h"

/** `given_hz` may be 0 if the file or its name gives the rate. */
FwProfile *fw_coefficients_import(const FwText *text, double given_hz, FwError *error);
