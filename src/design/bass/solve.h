/*
 * Finds the taps of every route. It starts from the classic multi-point solution, which aims for an
 * impulse at each position (Elliott and Nelson, 1989), and then lets go of the phase: level and
 * decay are what is heard, and holding the phase as well costs flatness and output.
 */
#pragma once

#include "design/bass/figures.h"

typedef struct FwBassSolution {
    double *taps; /**< FW_BASS_TAPS for each route. */
    FwBassFigures figures;
    FwBassFigures plain; /**< With a plain crossover, and nothing equalised. */
} FwBassSolution;

FwBassSolution fw_bass_solve(FwScratch *scratch, const FwBassProblem *problem);
