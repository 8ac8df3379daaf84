/* The report's section on what is heard of a whole system. */
#pragma once

#include "design/system/prediction.h"
#include "engine/profile/profile.h"

#include <stdio.h>

/** Each sum of loudspeakers: at each seat, between the seats, and what each one is asked to do. */
void fw_report_system(FILE *stream, const FwPrediction *prediction, const FwProfile *profile);
