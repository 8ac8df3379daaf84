/* A profile: all that the engine needs to correct a set of loudspeakers. */
#ifndef FLATWAVE_PROFILE_H
#define FLATWAVE_PROFILE_H

#include <flatwave/status.h>

#include <stdbool.h>
#include <stddef.h>

typedef struct FwProfile FwProfile;

FW_API FwProfile *fw_profile_load(const char *path, FwError *error);

/** Afterwards `path` holds the whole profile or, on failure, whatever it held before. */
FW_API bool fw_profile_save(const FwProfile *profile, const char *path, FwError *error);

FW_API void fw_profile_free(FwProfile *profile);

/** The rate it was made for. The engine converts it to any other. */
FW_API double fw_profile_rate_hz(const FwProfile *profile);

/** A profile with one input and one output applies to every channel. */
FW_API size_t fw_profile_input_count(const FwProfile *profile);
FW_API size_t fw_profile_output_count(const FwProfile *profile);

/**
 * The gain and phase for small signals from an input to an output, both counted from 0, at `count`
 * frequencies up to half the rate. `phase_radians` may be NULL.
 */
FW_API bool fw_profile_frequency_response(const FwProfile *profile, size_t input, size_t output,
                                          const double *hz, size_t count, double *gain_db,
                                          double *phase_radians, FwError *error);

#endif
