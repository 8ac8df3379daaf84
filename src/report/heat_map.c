/* Each colour is one path of upright strokes, a column wide, laid over the cooler ones. */
#include "report/heat_map.h"

#include <math.h>

static void draw_step(FILE *stream, const FwHeatMap *map, int step)
{
    const double least_db = map->top_db - step * map->step_db;
    fprintf(stream, "<path class=\"heat h%d\" transform=\"translate(.5)\" d=\"M0 0", step);
    for (size_t column = 0; column < map->columns; column++) {
        const double *level_db = map->level_db + column * map->rows;
        for (size_t row = 0; row < map->rows; row++) {
            const size_t first = row;
            while (row < map->rows && level_db[row] >= least_db) {
                row++;
            }
            if (row > first) {
                fprintf(stream, "M%zu %zuv%zu", column, map->rows - row, row - first);
            }
        }
    }
    fputs("\"/>\n", stream);
}

void fw_heat_map_draw(FILE *stream, const FwHeatMap *map)
{
    fprintf(stream, "<svg viewBox=\"0 0 %zu %zu\" preserveAspectRatio=\"none\">\n", map->columns,
            map->rows);
    for (int step = FW_HEAT_STEPS; step-- > 0;) {
        draw_step(stream, map, step);
    }
    fputs("</svg>", stream);
}

void fw_heat_map_write_scale(FILE *stream, const FwHeatMap *map)
{
    fputs("<div class=\"scale\">", stream);
    for (int step = FW_HEAT_STEPS; step-- > 0;) {
        fprintf(stream, "<span class=\"h%d\">%s%ld%s</span>", step, step ? "−" : "",
                lround(step * map->step_db), step ? "" : " dB");
    }
    fputs("</div>\n", stream);
}
