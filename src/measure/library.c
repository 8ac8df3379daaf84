/* The public interface to stimuli and their analysis. */
#include "base/numbers.h"
#include "measure/analyse.h"
#include "measure/generator.h"
#include "measure/kinds/table.h"

#include <stdlib.h>

static bool set_option(FwStimulusSpec *spec, const char *name, const char *value, FwError *error)
{
    const FwSetting *setting = fw_setting_find(fw_stimulus_settings + 1, name);
    if (!setting || setting->offset == offsetof(FwStimulusSpec, reference)) {
        return FW_FAIL(error, FW_ERR_OPTION, "there is no stimulus option \"%.60s\"", name);
    }
    if (!value) {
        return FW_FAIL(error, FW_ERR_OPTION, "%s needs a value", name);
    }
    return fw_setting_parse(setting, spec, value, error) || FW_FAIL_IN(error, "%s", name);
}

FwStimulus *fw_stimulus_new(const char *kind, double rate_hz, const char *const *options,
                            FwError *error)
{
    FwStimulusSpec spec = fw_stimulus_defaults;
    if (!fw_setting_parse(&fw_stimulus_settings[0], &spec, kind, error)) {
        return NULL;
    }
    spec.level_dbfs = fw_technique_of(spec.kind)->usual_level_dbfs;
    for (; options && options[0]; options += 2) {
        if (!set_option(&spec, options[0], options[1], error)) {
            return NULL;
        }
    }
    FwStimulus stimulus;
    return fw_stimulus_make(&stimulus, &spec, rate_hz, error)
               ? fw_duplicate(&stimulus, 1, sizeof stimulus)
               : NULL;
}

void fw_stimulus_free(FwStimulus *stimulus)
{
    if (stimulus) {
        fw_stimulus_release(stimulus);
        free(stimulus);
    }
}

const float *fw_stimulus_samples(const FwStimulus *stimulus, size_t *frames)
{
    *frames = stimulus->audio.frames;
    return stimulus->audio.samples;
}

FwMeasurement *fw_measurement_from_recording(const FwStimulus *stimulus, const float *samples,
                                             size_t frames, double rate_hz, FwError *error)
{
    const FwAudio recording = {rate_hz, 1, frames, (float *)samples};
    FwMeasurement *measurement = fw_analyse(stimulus, &recording, &fw_analysis_defaults, error);
    if (measurement) {
        measurement->time_base = FW_TIME_OWN;
    }
    return measurement;
}

/** With time counted from the direct sound. */
static double complex response_at(const FwMeasurement *measurement, double hz)
{
    const float *taps = fw_measurement_impulse(measurement);
    const double radians = FW_TWO_PI * hz / measurement->response.rate_hz;
    const double complex delay = cexp(-I * radians);
    double complex sum = 0;
    for (size_t n = measurement->response.frames; n-- > 0;) {
        sum = sum * delay + taps[n];
    }
    return sum * cexp(I * radians * fw_measurement_arrival_frames(measurement));
}

bool fw_measurement_frequency_response(const FwMeasurement *measurement, const double *hz,
                                       size_t count, double *gain_db, double *phase_radians,
                                       FwError *error)
{
    const double highest_hz = measurement->response.rate_hz / 2;
    for (size_t i = 0; i < count; i++) {
        if (!(hz[i] >= 0 && hz[i] <= highest_hz)) {
            return FW_FAIL(error, FW_ERR_OPTION, "frequency %zu is outside 0 to %g Hz", i + 1,
                           highest_hz);
        }
        const double complex response = response_at(measurement, hz[i]);
        gain_db[i] = fw_gain_to_db(cabs(response));
        if (phase_radians) {
            phase_radians[i] = carg(response);
        }
    }
    return true;
}

double fw_measurement_arrival_seconds(const FwMeasurement *measurement)
{
    return measurement->arrival_seconds;
}
