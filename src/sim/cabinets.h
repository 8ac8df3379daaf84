/* What is connected to each of the simulator's inputs, and how it is wired. */
#pragma once

#include "sim/settings.h"

/** The ways of one cabinet are in rising order. */
typedef enum FwSimKind {
    FW_SIM_MAIN, /**< A whole loudspeaker, with a passive crossover. */
    FW_SIM_SUBWOOFER,
    FW_SIM_WOOFER,
    FW_SIM_MIDRANGE,
    FW_SIM_TWEETER,
} FwSimKind;

typedef struct FwSimSpeaker {
    FwSimKind kind;
    size_t place; /**< Subwoofers have places of their own. The ways of a cabinet share one. */
    double gain;  /**< Negative if it is wired backwards. */
    double delay_ms;
} FwSimSpeaker;

typedef struct FwCabinets {
    size_t count; /**< How many the layout names. The others are mains. */
    FwSimSpeaker speakers[FW_SIM_MAX_SPEAKERS];
} FwCabinets;

/** Reads the settings `layout`, `reversed`, `gains`, `delays` and `spacing`. */
bool fw_cabinets_parse(const FwAcoustics *acoustics, FwCabinets *cabinets, FwError *error);
