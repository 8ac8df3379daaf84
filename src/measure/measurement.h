/* What is known of one loudspeaker at one microphone position. */
#pragma once

#include "base/audio.h"
#include "base/curve.h"
#include "base/error.h"
#include "measure/kinds/volterra_kernels.h"
#include "measure/timing_reference.h"

#include <flatwave/measure.h>

enum {
    FW_MAX_LEVELS = 64,
    FW_HIGHEST_HARMONIC = 5,
    FW_ORIGIN_SIZE = 32,
};

/** What was found at one level of the stimulus. A curve that was not measured is empty. */
typedef struct FwMeasuredLevel {
    /** The stimulus's peak at the output, which for MLS is also its RMS. NAN if unknown. */
    double level_dbfs;
    bool lost;   /**< Too noisy or disturbed to use. */
    FwCurve snr; /**< Of the whole stored response, by third octave. Empty means no known noise. */
    /** [2] to [5]: each harmonic against its fundamental, by the fundamental's frequency. */
    FwCurve harmonic[FW_HIGHEST_HARMONIC + 1];
    FwCurve thd;       /**< All of those together, also in dB. */
    FwCurve coherence; /**< From 0 to 1. */
} FwMeasuredLevel;

enum {
    FW_LEVEL_CURVES = FW_HIGHEST_HARMONIC + 2
};

/** A level's curves in turn: the noise ratio, the coherence, each harmonic, and their total. */
static inline FwCurve *fw_level_curve(FwMeasuredLevel *level, size_t index)
{
    if (index < 2) {
        return index == 0 ? &level->snr : &level->coherence;
    }
    return index <= FW_HIGHEST_HARMONIC ? &level->harmonic[index] : &level->thd;
}

/** The recording's levels while the loudest part played. NAN where unknown. */
typedef struct FwLineUp {
    double level_dbfs; /**< RMS, of which a full-scale sine has -3. */
    double noise_dbfs; /**< RMS before the stimulus. */
    double headroom_db;
    double spl_db; /**< Unweighted. */
    double spl_dba;
    double hum_hz; /**< Of the mains hum that was taken out, and that no other level counts. */
    double hum_dbfs;
} FwLineUp;

/** Whether a measurement's times can be compared with another loudspeaker's. */
typedef enum FwTimeBase {
    FW_TIME_UNKNOWN, /**< Its file does not say. */
    FW_TIME_COMMON,
    FW_TIME_OWN, /**< They hold whatever time passed between starting to record and to play. */
} FwTimeBase;

struct FwMeasurement {
    /**
     * One impulse response per level, as true gain: a wire has a single tap of 1 at every level.
     * All are cut at the same time, shortly before the sound arrives.
     */
    FwAudio response;
    FwMeasuredLevel *levels; /**< `response.channels` of them, rising. */
    size_t main_level;       /**< The one that linear design uses. Never a lost one. */

    /* Times count from when the stimulus left the output, so loudspeakers keep their timing. */
    double start_seconds;   /**< Of the responses' first frame. May be negative. */
    double arrival_seconds; /**< Of the direct sound. */
    FwTimeBase time_base;
    FwTimingReference reference;

    /** The impulse response of the crossover that it was measured through. Empty if unknown. */
    FwAudio through;

    double drift_ppm; /**< How fast the microphone's clock ran. Removed already. NAN if unknown. */
    double low_hz;    /**< The band that the stimulus or the file covered. */
    double high_hz;
    double weight;       /**< Among positions. 1 unless the user says otherwise. */
    bool magnitude_only; /**< The phase was not measured: the responses are minimum phase. */
    char origin[FW_ORIGIN_SIZE]; /**< The kind of stimulus, "impulse response" or "curve". */
    FwLineUp line_up;
    FwVolterraKernels kernels;
};

/** Silent responses, with all else unknown. */
FwMeasurement *fw_measurement_new(double rate_hz, size_t levels, size_t frames);
FwMeasurement *fw_measurement_copy(const FwMeasurement *measurement);

/**
 * From any impulse response whose first sample is at `start_seconds`. Finds the arrival, drops the
 * lead-in and estimates the noise from the tail. Fails on silence.
 */
FwMeasurement *fw_measurement_from_impulse(const float *samples, size_t frames, double rate_hz,
                                           double start_seconds, FwError *error);

/** The minimum-phase response with these levels in dB. It rolls off beyond the curve's ends. */
FwMeasurement *fw_measurement_from_curve(const FwCurve *level, double rate_hz, FwError *error);

/** The same into `frames` taps that are there already. */
void fw_response_from_levels(const FwCurve *level, double rate_hz, float *taps, size_t frames);

/** A copy of the responses with frames of silence around them. */
FwAudio fw_measurement_padded(const FwMeasurement *measurement, size_t before, size_t after);

/** A copy with the same frequency response and times at another rate, without `through`. */
FwMeasurement *fw_measurement_at_rate(const FwMeasurement *measurement, double rate_hz);

/** Makes all of it that much later. */
static inline void fw_measurement_shift(FwMeasurement *measurement, double seconds)
{
    measurement->start_seconds += seconds;
    measurement->arrival_seconds += seconds;
    measurement->reference.seconds += seconds;
}

/** The `response.frames` taps that linear design uses. */
static inline const float *fw_measurement_impulse(const FwMeasurement *measurement)
{
    return fw_audio_channel(&measurement->response, measurement->main_level);
}

/** Where in the stored responses the direct sound is. */
static inline double fw_measurement_arrival_frames(const FwMeasurement *measurement)
{
    return (measurement->arrival_seconds - measurement->start_seconds) *
           measurement->response.rate_hz;
}

/** One figure for a level: what three quarters of the loudspeaker's band reach. NAN if unknown. */
double fw_measurement_snr_db(const FwMeasurement *measurement, size_t level);
