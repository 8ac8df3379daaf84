/*
 * Joint bass design: a filter from each input to each loudspeaker that can help, so that their sum
 * meets the target at every position. Above the bass, each main loudspeaker keeps its correction.
 */
#pragma once

#include "design/bass/request.h"

/**
 * The whole linear correction, bass management included, with its peak at the options' gain. The
 * caller adds each output's nonlinear and crossover stages. For the notes, see account.h.
 */
FwProfile *fw_joint_bass(const FwBassRequest *request, FwError *error);

/** The options to run the method with, which hold it to its share of the latency. */
FwDesignOptions fw_joint_upper_options(const FwDesignOptions *options);
