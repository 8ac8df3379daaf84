/* What an engine is made with, and the limits on its controls. */
#pragma once

#include <stdbool.h>

enum {
    FW_MAX_VOLUME_DB = 24, /**< Also the limit on a trim. */
    FW_MAX_TRIM_DELAY_MS = 250,
};

typedef enum FwPartitionMode {
    FW_PARTITION_AUTO,
    FW_PARTITION_UNIFORM,
} FwPartitionMode;

typedef struct FwEngineSettings {
    double limiter_threshold_db;
    double limiter_look_ahead_ms;
    bool limiter_true_peak;
    double crossfade_ms;
    double fade_in_ms; /**< From silence, at the start and after a reset. */
    FwPartitionMode partition;
    int worker_count; /**< 0 picks it by the number of cores. */
} FwEngineSettings;
