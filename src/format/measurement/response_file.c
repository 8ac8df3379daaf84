#include "format/measurement/response_file.h"

#include "format/detect.h"
#include "format/text/curve_text.h"

#include <stdlib.h>

static bool read_impulse(const FwSource *source, double rate_hz, FwResponseFile *file,
                         FwError *error)
{
    FwSamples samples;
    if (!fw_source_samples(source, &samples, error)) {
        return false;
    }
    file->impulse = samples.audio;
    file->metadata = samples.metadata;
    file->start_seconds = samples.start_seconds;
    return file->impulse.rate_hz > 0 ||
           fw_source_choose_rate(source->name, rate_hz, &file->impulse.rate_hz, error);
}

bool fw_response_file_read(const char *path, double rate_hz, FwResponseFile *file, FwError *error)
{
    *file = (FwResponseFile){0};
    FwSource source;
    if (!fw_source_read(path, FW_RAW_AUTO, &source, error)) {
        return false;
    }
    const bool read = source.kind == FW_FILE_CURVE
                          ? fw_curve_text_read(&source.text, &file->curve, error)
                          : read_impulse(&source, rate_hz, file, error);
    fw_source_free(&source);
    if (!read) {
        fw_response_file_free(file);
    }
    return read;
}

void fw_response_file_free(FwResponseFile *file)
{
    fw_audio_free(&file->impulse);
    free(file->metadata);
    fw_curve_file_free(&file->curve);
    *file = (FwResponseFile){0};
}
