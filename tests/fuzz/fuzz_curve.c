/* A curve is refused, or is finite with frequencies that rise strictly. */
#include "support/fuzz.h"

#include "format/measurement/curve_file.h"

void fuzz(const FwBytes *input)
{
    FwError error = {0};
    FwCurveFile file;
    if (!is_accepted(fw_curve_file_parse(input, FUZZ_NAME, &file, &error), &error)) {
        return;
    }
    const FwCurve *level = &file.level;
    require(level->count >= 2 && level->hz[0] >= 0);
    require(file.phase_degrees.count == 0 || file.phase_degrees.count == level->count);
    for (size_t i = 0; i < level->count; i++) {
        require(isfinite(level->value[i]) && (i == 0 || level->hz[i] > level->hz[i - 1]));
    }
    require(isfinite(fw_curve_at(level, 1000)));
    fw_curve_file_free(&file);
}
