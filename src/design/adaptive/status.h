/* What live adaptation is doing, and how well. */
#pragma once

typedef enum FwAdaptiveEqState {
    FW_ADAPTIVE_EQ_LISTENING, /**< Finding the latency, or learning the path for the first time. */
    FW_ADAPTIVE_EQ_ADAPTING,
    FW_ADAPTIVE_EQ_SILENT,   /**< Frozen: nothing plays, or the microphone hears nothing. */
    FW_ADAPTIVE_EQ_DIVERGED, /**< Frozen until the model again explains what is heard. */
} FwAdaptiveEqState;

typedef struct FwAdaptiveEqStatus {
    FwAdaptiveEqState state;
    double latency_seconds; /**< From the output to the microphone. 0 until it is found. */
    double residual_db;     /**< What the model leaves unexplained, over what is heard. */
    double deviation_db;    /**< Of the corrected model from the target, where it is trusted. */
} FwAdaptiveEqStatus;
