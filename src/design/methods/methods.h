/* The linear methods: each is one way to realise a goal. */
#pragma once

#include "design/linear/goal.h"

FwRealiser fw_realise_auto;
FwRealiser fw_realise_parallel;
FwRealiser fw_realise_minimum_phase;
FwRealiser fw_realise_linear_phase;
FwRealiser fw_realise_mixed_phase;
FwRealiser fw_realise_inverse;
FwRealiser fw_realise_least_squares;
FwRealiser fw_realise_lms;
FwRealiser fw_realise_iir_model;
FwRealiser fw_realise_multi_location;
