/*
 * The design methods. A row gives a method's FW_METHOD_ constant, its name, and what it does: the
 * fields of an FwLinearMethod, or a function that designs a channel and one that finishes them all.
 *
 * A new method is a file in this folder, its declaration in methods.h (or level_methods.h), and a
 * row here.
 */
#pragma once

#define FW_METHODS(ROW)                                                                           \
    ROW(AUTO, "auto", .linear = {.realise = fw_realise_auto, .careful = true})                    \
    ROW(PARALLEL, "parallel", .linear = {.realise = fw_realise_parallel})                         \
    ROW(MINIMUM_PHASE, "minimum-phase", .linear = {.realise = fw_realise_minimum_phase})          \
    ROW(LINEAR_PHASE, "linear-phase", .linear = {.realise = fw_realise_linear_phase})             \
    ROW(MIXED_PHASE, "mixed-phase", .linear = {.realise = fw_realise_mixed_phase})                \
    ROW(INVERSE, "inverse", .linear = {.realise = fw_realise_inverse, .needs_phase = true})       \
    ROW(LEAST_SQUARES, "least-squares",                                                           \
        .linear = {.realise = fw_realise_least_squares, .needs_phase = true})                     \
    ROW(LMS, "lms", .linear = {.realise = fw_realise_lms, .needs_phase = true})                   \
    ROW(IIR_MODEL, "iir-model", .linear = {.realise = fw_realise_iir_model, .needs_phase = true}) \
    ROW(MULTI_LOCATION, "multi-location",                                                         \
        .linear = {.realise = fw_realise_multi_location, .needs_phase = true, .windowed = true})  \
    ROW(LEVEL_AVERAGE, "level-average", .design = fw_design_level_average,                        \
        .finish = fw_share_level_headroom)                                                        \
    ROW(LEVEL_DEPENDENT, "level-dependent", .design = fw_design_level_dependent,                  \
        .finish = fw_share_level_headroom, .use = FW_LINEAR_ADDED)                                \
    ROW(VOLTERRA, "volterra", .design = fw_design_volterra, .finish = fw_finish_volterra,         \
        .use = FW_LINEAR_KEPT)
