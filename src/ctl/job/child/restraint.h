/*
 * Trims, crossovers and boosts may all raise a stimulus. On each output that plays it, its level
 * stays under the cap, and its peaks, which an equaliser can lift far above the level of an MLS,
 * under that output's limits.
 */
#pragma once

#include "ctl/job/child/child.h"
#include "ctl/job/child/take_plan.h"
#include "engine/output/output_stage.h"

/**
 * Lowers a part of the capture's stimulus as far as it must, by a `gain` of 1 or less. A direct
 * stimulus also gets its output's crossover. `paths` are by output.
 */
bool fw_restrain(const FwChild *child, const FwTakePlan *plan, const FwOutputPath *paths,
                 FwCaptureBuffer *capture, FwPart part, double *gain, FwError *error);

/** The most that the profile adds to the level of a stimulus that goes into the inputs. */
double fw_take_boost_db(const FwTakePlan *plan, size_t output);
