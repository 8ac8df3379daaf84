/*
 * What a set of bass filters costs, and the gradient of that. A cost of 1 is an error in level of
 * 4.3 dB, a factor of e in power, at every position and frequency.
 *
 * The gradient with respect to a complex value has the derivatives by its real and imaginary parts
 * as its own two parts, and so goes back through a product by way of the other factor's conjugate.
 */
#pragma once

#include "design/bass/criteria.h"

/** The weight of each term that concerns what is heard. The routes price their own drives. */
typedef struct FwBassPrices {
    double level;    /**< Error in level, band by band, of each input and mix. */
    double waveform; /**< Distance from a clean impulse at the time of arrival. */
    double late;     /**< The energy that rings on. */
    double early;    /**< The energy that comes too soon. */
} FwBassPrices;

typedef struct FwBassCost {
    const FwBassProblem *problem;
    const FwBassCriteria *criteria;
    FwBassPrices prices;

    /* As of the latest call of fw_bass_cost(). */
    FwBassSpectrum *heard;  /**< By input, and then position. */
    FwBassSpectrum *pull;   /**< The gradient with respect to `heard`. */
    FwBassSpectrum *drives; /**< By route. */
    FwBassSpectrum *back;   /**< By route: the gradient with respect to the taps' spectrum. */
} FwBassCost;

/** The caller sets the prices. */
FwBassCost fw_bass_cost_new(FwScratch *scratch, const FwBassProblem *problem);

double fw_bass_cost(const FwBassCost *cost, const double *taps, double *gradient);
