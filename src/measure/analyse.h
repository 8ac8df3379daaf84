/* From a stimulus and its recording to a measurement, or to the reason why not. */
#pragma once

#include "measure/kinds/volterra_estimate.h"
#include "measure/stimulus.h"

typedef struct FwAnalysisOptions {
    /* What the caller knows of the path. These have no row in the table. */
    double gain_db;       /**< Between the stimulus and the output; taken out. */
    bool inverted;        /**< Likewise. */
    double delay_seconds; /**< Likewise. */
    unsigned xruns;       /**< Seen by the host during the take. Any refuses it. */
    double drift_ppm;     /**< Of a foreign stimulus's recording. 0: unknown. */

    /** The RMS that 94 dB SPL gives, of which a full-scale sine has -3. 0: unknown. */
    double sensitivity_dbfs;
    double least_snr_db;
    double most_compression_db;
    FwKernelMethod kernel_method;
    bool force; /**< Turns a refusal into a warning wherever there is a response to give. */
} FwAnalysisOptions;

extern const FwSetting fw_analysis_settings[];
extern const FwAnalysisOptions fw_analysis_defaults;

/**
 * Reads the first channel of `recording`, which may have any rate, and may start and end any time
 * before and after the sound. The measurement has the stimulus's rate.
 *
 * A take that cannot be trusted gives FW_ERR_REFUSED, with a message that starts "the recording is
 * CAUSE: " and ends with the remedy.
 */
FwMeasurement *fw_analyse(const FwStimulus *stimulus, const FwAudio *recording,
                          const FwAnalysisOptions *options, FwError *error);

typedef enum FwRefusal {
    FW_REFUSAL_NONE,
    FW_REFUSAL_SILENT,
    FW_REFUSAL_CLIPPED,
    FW_REFUSAL_COMPRESSED,
    FW_REFUSAL_NOISY,
    FW_REFUSAL_INTERRUPTED,
} FwRefusal;

/** The cause that a message from fw_analyse() names, so that a retry can suit it. */
FwRefusal fw_refusal_in(const char *message);
