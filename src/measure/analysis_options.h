/* What the analysis of a take is told, and the table of its options. */
#pragma once

#include "base/setting.h"
#include "measure/kinds/volterra_estimate.h"

typedef struct FwAnalysisOptions {
    /* What the caller knows of the path. These have no row in the table. */
    double gain_db; /**< Between the stimulus and the output; taken out. */
    bool inverted;  /**< Likewise. */
    double
        delay_seconds; /**< Likewise, less that of the timing reference's path if there is one. */
    unsigned xruns;    /**< Seen by the host during the take. Any refuses it. */
    double drift_ppm;  /**< Of a foreign stimulus's recording. 0: unknown. */

    /** The RMS that 94 dB SPL gives, of which a full-scale sine has -3. 0: unknown. */
    double sensitivity_dbfs;
    double least_snr_db;
    double most_compression_db;
    FwKernelMethod kernel_method;
    bool force; /**< Turns a refusal into a warning wherever there is a response to give. */
} FwAnalysisOptions;

extern const FwSetting fw_analysis_settings[];
extern const FwAnalysisOptions fw_analysis_defaults;
