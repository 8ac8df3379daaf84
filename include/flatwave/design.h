/* Designing a correction from measurements. */
#ifndef FLATWAVE_DESIGN_H
#define FLATWAVE_DESIGN_H

#include <flatwave/measure.h>
#include <flatwave/profile.h>

/** Collects options and measurements. It copies all that it is given. */
typedef struct FwDesigner FwDesigner;

/** With the defaults of `flatwave design`. */
FW_API FwDesigner *fw_designer_new(void);

/** Takes NULL. */
FW_API void fw_designer_free(FwDesigner *designer);

/**
 * Sets an option of `flatwave design` that names no file: "band" to "70:14000", or "subwoofers" to
 * "3,4".
 */
FW_API bool fw_designer_set(FwDesigner *designer, const char *name, const char *value,
                            FwError *error);

/**
 * Takes one line of a configuration's `[output N]` section, where `output` is N - 1: "lowpass" and
 * "80 lr4", for example. The system is designed as a whole, and the profile holds these settings.
 */
FW_API bool fw_designer_set_output(FwDesigner *designer, size_t output, const char *key,
                                   const char *value, FwError *error);

/** A target, or the microphone's own response, as levels at rising frequencies. */
FW_API bool fw_designer_set_target(FwDesigner *designer, const double *hz, const double *level_db,
                                   size_t count, FwError *error);
FW_API bool fw_designer_set_microphone(FwDesigner *designer, const double *hz,
                                       const double *level_db, size_t count, FwError *error);

/** One more position for a loudspeaker. Outputs count from 0, and take their positions in the same
 * order. */
FW_API bool fw_designer_add(FwDesigner *designer, size_t output, const FwMeasurement *measurement,
                            FwError *error);

FW_API FwProfile *fw_designer_run(const FwDesigner *designer, FwError *error);

#endif
