/* Telling a cancellation, which no gain would fill, from a dip. */
#pragma once

#include "design/analysis/survey.h"

/** Raises `level_db`, an estimate of the survey's average, to its surroundings in each null. */
void fw_ignore_nulls(const FwSurvey *survey, double *level_db);
