#include "format/measurement/curve_file.h"

#include "format/detect.h"
#include "format/text/curve_text.h"

#include <math.h>

/** In the middle of its range, no measurement microphone is this far from 0 dB. */
#define GREATEST_MICROPHONE_ERROR_DB 20.0
#define MIDDLE_HZ 1000.0

/** Frees the source. */
static bool take_curve(FwSource *source, FwCurveFile *file, FwError *error)
{
    /* A table too odd to be known for a curve is still tried, for a message that names the line. */
    const bool is_table = source->kind == FW_FILE_CURVE || source->kind == FW_FILE_TEXT_SAMPLES;
    const bool read = is_table ? fw_curve_text_read(&source->text, file, error)
                               : fw_source_refuse(source, "a table of levels by frequency", error);
    fw_source_free(source);
    return read;
}

bool fw_curve_file_read(const char *path, FwCurveFile *file, FwError *error)
{
    *file = (FwCurveFile){0};
    FwSource source;
    return fw_source_read(path, FW_RAW_AUTO, &source, error) && take_curve(&source, file, error);
}

bool fw_curve_file_parse(const FwBytes *bytes, const char *name, FwCurveFile *file, FwError *error)
{
    *file = (FwCurveFile){0};
    FwSource source;
    return fw_source_parse(bytes, name, &source, error) && take_curve(&source, file, error);
}

static bool check_calibration(const char *name, FwCurveFile *file, FwError *error)
{
    const double middle_db = fw_curve_at(&file->level, MIDDLE_HZ);
    if (fabs(middle_db) <= GREATEST_MICROPHONE_ERROR_DB) {
        return true;
    }
    fw_curve_file_free(file);
    return FW_FAIL(error, FW_ERR_FORMAT,
                   "%s: it has %.1f dB at 1 kHz, where a microphone's calibration is near 0 dB; is "
                   "it a measurement?",
                   name, middle_db);
}

bool fw_calibration_read(const char *path, FwCurveFile *file, FwError *error)
{
    return fw_curve_file_read(path, file, error) && check_calibration(path, file, error);
}

bool fw_calibration_parse(const FwBytes *bytes, const char *name, FwCurveFile *file, FwError *error)
{
    return fw_curve_file_parse(bytes, name, file, error) && check_calibration(name, file, error);
}

bool fw_curve_read(const char *path, FwCurve *level, FwError *error)
{
    FwCurveFile file;
    const bool read = fw_curve_file_read(path, &file, error);
    *level = file.level;
    fw_curve_free(&file.phase_degrees);
    return read;
}
