#include "format/measurement/measurement_file.h"

#include "base/log.h"
#include "base/numbers.h"
#include "format/audio/audio_file.h"
#include "format/measurement/measurement_json.h"
#include "format/measurement/stimulus_file.h"
#include "format/profile/json_fields.h"
#include "measure/phase_curve.h"

#include <stdlib.h>
#include <string.h>

static const char format_name[] = "flatwave-measurement";

/*
 * A file is padded so that time zero is this far in. Tools that see only the samples then find the
 * right timing between loudspeakers. A longer delay than the limit is no flight time or latency.
 */
static const double time_zero_seconds = 0.06;
static const double longest_padding_seconds = 1.5;

bool fw_measurement_save(const FwMeasurement *measurement, const char *path, FwError *error)
{
    const double wanted_seconds = time_zero_seconds + measurement->start_seconds;
    const size_t padding =
        wanted_seconds > longest_padding_seconds
            ? 0
            : fw_seconds_to_frames(wanted_seconds, measurement->response.rate_hz);
    json_t *object = json_pack("{sssisI}", "format", format_name, "version", FW_MEASUREMENT_VERSION,
                               "padding_frames", (json_int_t)padding);
    json_object_update_new(object, fw_measurement_to_json(measurement));
    char *metadata = json_dumps(object, JSON_COMPACT | JSON_REAL_PRECISION(12));
    json_decref(object);
    if (!metadata) {
        return FW_FAIL_MEMORY(error);
    }
    FwAudio padded = fw_measurement_padded(measurement, padding, 0);
    const bool saved = fw_audio_file_write(path, &padded, metadata, error);
    fw_audio_free(&padded);
    free(metadata);
    return saved;
}

bool fw_measurement_recognise(const char *metadata)
{
    return metadata && strstr(metadata, format_name);
}

static bool check_header(const json_t *object, const FwAudio *audio, size_t *padding,
                         FwError *error)
{
    size_t version = 0;
    double rate_hz = 0;
    if (!fw_json_count(object, "version", &version, error)) {
        return false;
    }
    if (version > FW_MEASUREMENT_VERSION) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "version %zu is newer than the %d that this flatwave reads; update flatwave",
                       version, FW_MEASUREMENT_VERSION);
    }
    if (!fw_json_count(object, "padding_frames", padding, error) ||
        !fw_json_number(object, "rate_hz", &rate_hz, error)) {
        return false;
    }
    if (*padding >= audio->frames || round(rate_hz) != audio->rate_hz || rate_hz < FW_MIN_RATE_HZ ||
        rate_hz > FW_MAX_RATE_HZ) {
        return FW_FAIL(error, FW_ERR_FORMAT, "it does not match the file's length or rate");
    }
    return true;
}

static FwMeasurement *from_object(const json_t *object, const FwAudio *audio, FwError *error)
{
    size_t padding = 0;
    if (!check_header(object, audio, &padding, error)) {
        return NULL;
    }
    const size_t frames = audio->frames - padding;
    FwMeasurement *measurement = fw_measurement_new(audio->rate_hz, audio->channels, frames);
    for (size_t c = 0; c < audio->channels; c++) {
        memcpy(fw_audio_channel(&measurement->response, c), fw_audio_channel(audio, c) + padding,
               frames * sizeof(float));
    }
    if (!fw_measurement_from_json(measurement, object, error)) {
        fw_measurement_free(measurement);
        return NULL;
    }
    return measurement;
}

static FwMeasurement *from_own_file(const FwResponseFile *file, FwError *error)
{
    json_error_t problem;
    json_t *object = json_loads(file->metadata, 0, &problem);
    FwMeasurement *measurement = NULL;
    if (object) {
        measurement = from_object(object, &file->impulse, error);
    } else {
        fw_error_set(error, FW_ERR_FORMAT, "%s", problem.text);
    }
    if (!measurement) {
        fw_error_prefix(error, "the measurement's metadata");
    }
    json_decref(object);
    return measurement;
}

static FwMeasurement *from_impulse(const FwResponseFile *file, const char *name, FwError *error)
{
    const FwAudio *audio = &file->impulse;
    if (fw_stimulus_recognise(file->metadata)) {
        fw_error_set(error, FW_ERR_FORMAT,
                     "this is a stimulus; play it, record it, and give both to flatwave analyse");
        return NULL;
    }
    if (audio->channels > 1) {
        fw_log_warning("%s has %zu channels, of which only the first is used", name,
                       audio->channels);
    }
    return fw_measurement_from_impulse(audio->samples, audio->frames, audio->rate_hz,
                                       file->start_seconds, error);
}

FwMeasurement *fw_measurement_from_file(const FwResponseFile *file, const char *name,
                                        FwError *error)
{
    const double usual_rate_hz = 48000;
    FwMeasurement *measurement = NULL;
    if (file->curve.level.count) {
        const double rate_hz = file->curve.rate_hz > 0 ? file->curve.rate_hz : usual_rate_hz;
        measurement = fw_measurement_from_level_and_phase(
            &file->curve.level, &file->curve.phase_degrees, rate_hz, error);
    } else if (fw_measurement_recognise(file->metadata)) {
        measurement = from_own_file(file, error);
    } else {
        measurement = from_impulse(file, name, error);
    }
    if (!measurement) {
        fw_error_prefix(error, "%s", name);
    }
    return measurement;
}

FwMeasurement *fw_measurement_load(const char *path, FwError *error)
{
    FwResponseFile file = {0};
    FwMeasurement *measurement = fw_response_file_read(path, 0, &file, error)
                                     ? fw_measurement_from_file(&file, path, error)
                                     : NULL;
    fw_response_file_free(&file);
    return measurement;
}
