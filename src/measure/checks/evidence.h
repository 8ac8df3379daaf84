/* All that the checks on a take have to go by, once its responses are known. */
#pragma once

#include "measure/analysis_options.h"
#include "measure/checks/comparison.h"

typedef enum FwMark {
    FW_MARK_OPENING,
    FW_MARK_CLOSING,
    FW_MARK_PREDICTED, /**< The closing mark as the nearest level's response says it sounds. */
} FwMark;

typedef struct FwEvidence {
    const FwTake *take;
    FwTakeRow *rows;
    const FwAnalysisOptions *options;
    FwMeasurement *measurement;
    double heard_from_seconds; /**< Where in the recording the take's first frame is. */
    double range_db;           /**< From the recording's quietest stretch to its loudest. */

    const double complex *marks[FW_MARK_PREDICTED + 1]; /**< Spectra. NULL where there is none. */
    size_t mark_size;
} FwEvidence;

/** Fills in the marks, which last as long as `scratch`. */
void fw_evidence_add_marks(FwScratch *scratch, FwEvidence *evidence);

/** No bands if either is lacking. */
FwBandPairs fw_compare_marks(const FwEvidence *evidence, FwMark first, FwMark second,
                             double octaves);

/**
 * Up to where some hum may be left, or 0. Under a stimulus that covers it for seconds, its phase
 * cannot be followed as it can between the tones of a sweep or of steps.
 */
double fw_top_of_hum_hz(const FwEvidence *evidence);

static inline double fw_between_marks_db(const FwStimulus *stimulus)
{
    return stimulus->marks[1].level_dbfs - stimulus->marks[0].level_dbfs;
}

/** A ladder or a trailer is there to drive the loudspeaker hard. */
static inline bool fw_seeks_distortion(const FwStimulus *stimulus)
{
    return stimulus->row_count > 1 || stimulus->trailer.frames > 0;
}
