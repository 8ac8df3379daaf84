#include "cli/design_curves.h"

#include "format/measurement/curve_file.h"

#include <string.h>
#include <unistd.h>

static bool load_target(FwDesignOptions *options, FwError *error)
{
    if (!options->target[0] || fw_target_is_built_in(options->target)) {
        return true;
    }
    if (access(options->target, F_OK) != 0 && !strpbrk(options->target, "./")) {
        return FW_FAIL(error, FW_ERR_OPTION,
                       "--target: \"%.80s\" is not flat, room, x-curve or a file", options->target);
    }
    if (!fw_curve_read(options->target, &options->target_curve, error)) {
        return false;
    }
    /* The profile records the name, and has no use for the folder. */
    char path[FW_TEXT_SIZE];
    const char *name = basename(memcpy(path, options->target, sizeof path));
    snprintf(options->target, sizeof options->target, "%.1000s%s", name,
             fw_target_is_built_in(name) ? " (file)" : "");
    return true;
}

bool fw_design_curves_load(FwDesignOptions *options, const char *calibration_path, FwError *error)
{
    FwCurveFile file = {0};
    if (!load_target(options, error) ||
        (calibration_path[0] && !fw_calibration_read(calibration_path, &file, error))) {
        return false;
    }
    options->microphone = fw_curve_copy(&file.level);
    fw_curve_file_free(&file);
    return true;
}

void fw_design_curves_free(FwDesignOptions *options)
{
    fw_curve_free(&options->target_curve);
    fw_curve_free(&options->microphone);
}
