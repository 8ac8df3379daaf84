/*
 * The all-pass part of an equaliser: the phase, in radians on the survey's grid, that is added to
 * the minimum phase. It advances each frequency by the positions' mean group delay, weighted by
 * energy (Morise and Kawahara, 4). NULL means none. Both sides of a pair get the same.
 */
#pragma once

#include "design/linear/goal.h"

/**
 * Undoes the excess phase throughout the band, and leaves a linear phase from 450 Hz up. It keeps
 * within what a filter with `lead_frames` before its peak can do.
 */
double *fw_excess_phase(FwScratch *scratch, const FwGoal *goal, size_t lead_frames);

/** Undoes only what the positions agree on, and only if that is worth the delay. */
double *fw_agreed_excess_phase(FwScratch *scratch, const FwGoal *goal, size_t lead_frames);

/** A gain of 1 with that phase, at the bins of a transform of `size` points. */
double complex *fw_all_pass_spectrum(FwScratch *scratch, const FwGoal *goal, const double *phase,
                                     size_t size);
