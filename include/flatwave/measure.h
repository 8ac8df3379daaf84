/* Measurements of a loudspeaker, from which a correction is designed. */
#ifndef FLATWAVE_MEASURE_H
#define FLATWAVE_MEASURE_H

#include <flatwave/status.h>

#include <stdbool.h>
#include <stddef.h>

/** A test signal. */
typedef struct FwStimulus FwStimulus;

/** One loudspeaker at one microphone position. */
typedef struct FwMeasurement FwMeasurement;

/**
 * `kind` is "sweep", or another that `flatwave stimulus` makes. `options` may be NULL. Otherwise it
 * holds that command's options as names and values in turn, and then NULL: {"level", "-26", NULL}.
 */
FW_API FwStimulus *fw_stimulus_new(const char *kind, double rate_hz, const char *const *options,
                                   FwError *error);

/** Takes NULL. */
FW_API void fw_stimulus_free(FwStimulus *stimulus);

/** One channel, to be played whole. The samples last as long as the stimulus. */
FW_API const float *fw_stimulus_samples(const FwStimulus *stimulus, size_t *frames);

/**
 * Analyses one channel that was recorded, at any rate, from before the stimulus until after it.
 * A recording that cannot be trusted gives FW_ERR_REFUSED, with the cause and the remedy.
 */
FW_API FwMeasurement *fw_measurement_from_recording(const FwStimulus *stimulus,
                                                    const float *samples, size_t frames,
                                                    double rate_hz, FwError *error);

/**
 * Reads what `flatwave analyse` writes, any impulse response as audio or text, or a frequency
 * response as text.
 */
FW_API FwMeasurement *fw_measurement_load(const char *path, FwError *error);

/** Takes a copy of an impulse response. */
FW_API FwMeasurement *fw_measurement_from_samples(const float *samples, size_t frames,
                                                  double rate_hz, FwError *error);

/**
 * The gain and phase at `count` frequencies up to half the rate, unsmoothed, with the delay of the
 * direct sound taken out. `phase_radians` may be NULL.
 */
FW_API bool fw_measurement_frequency_response(const FwMeasurement *measurement, const double *hz,
                                              size_t count, double *gain_db, double *phase_radians,
                                              FwError *error);

/** That delay. */
FW_API double fw_measurement_arrival_seconds(const FwMeasurement *measurement);

/** Writes a float WAV file, whole or not at all. */
FW_API bool fw_measurement_save(const FwMeasurement *measurement, const char *path, FwError *error);

/** Takes NULL. */
FW_API void fw_measurement_free(FwMeasurement *measurement);

#endif
