/* The report's section on a filter matrix: what each output is sent from each input. */
#pragma once

#include "engine/profile/profile.h"

#include <stdio.h>

/** Writes nothing unless the profile is a matrix. */
void fw_report_matrix(FILE *stream, const FwProfile *profile);
