/* Levels over a plane, drawn as SVG in a few steps of colour. */
#pragma once

#include <stdio.h>

enum {
    FW_HEAT_STEPS = 8
};

typedef struct FwHeatMap {
    size_t columns;
    size_t rows;
    const double *level_db; /**< Column after column, each from the bottom up. */
    double top_db;          /**< The hottest colour is for all above this. */
    double step_db;
} FwHeatMap;

/** Fills the enclosing drawing. */
void fw_heat_map_draw(FILE *stream, const FwHeatMap *map);

/** The colours, each with its least level against the top, as HTML. */
void fw_heat_map_write_scale(FILE *stream, const FwHeatMap *map);
