/* The model of a system: what each output is, what it plays, and which belong together. */
#pragma once

#include "design/system/output_set.h"
#include "engine/profile/output_label.h"

typedef struct FwSystemOutput {
    FwOutputKind kind;
    char name[FW_OUTPUT_NAME_SIZE]; /**< The user's text. May be empty. */
    size_t loudspeaker;             /**< Its loudspeaker's first output: ways share it. */
    size_t pair;                    /**< The output that does the same on the other side. */
    /** A factor for each input that it is meant to play. Help with others' bass is left out. */
    double feed[FW_MAX_CHANNELS];

    /* Of its crossover stages. */
    double high_pass_hz; /**< Where they are 6 dB down. 0 if they never are. */
    double low_pass_hz;
    double trim_db; /**< Their greatest gain. */
    bool inverted;
} FwSystemOutput;

typedef struct FwSystem {
    size_t input_count;
    size_t output_count;
    size_t lfe_input;    /**< The one that is for subwoofers alone, or FW_NONE. */
    bool joint;          /**< Subwoofers were named, or support asked for. */
    FwSet guessed_pairs; /**< The outputs whose counterpart, or lack of one, nobody has named. */
    FwSystemOutput outputs[FW_MAX_CHANNELS];
} FwSystem;

FwSet fw_system_outputs_of_kind(const FwSystem *system, FwOutputKind kind);

/** All the outputs of this one's loudspeaker. */
FwSet fw_system_ways(const FwSystem *system, size_t output);

/** Of these outputs, the one whose crossover lets it play lowest, and the one that starts highest.
 */
size_t fw_system_lowest(const FwSystem *system, FwSet outputs);
size_t fw_system_highest(const FwSystem *system, FwSet outputs);

/** What they play together, short of any crossover edge that none of them takes over from. */
FwRange fw_system_open_band(const FwSystem *system, FwSet outputs);

/** The inputs that any of these outputs is meant to play, and the reverse. */
FwSet fw_system_inputs_of(const FwSystem *system, FwSet outputs);
FwSet fw_system_outputs_of(const FwSystem *system, FwSet inputs);

/** One sound on one input, or on left and right together. */
typedef struct FwSignal {
    size_t inputs[2];
    size_t count;
} FwSignal;

enum {
    FW_MAX_SIGNALS = 2 * FW_MAX_CHANNELS
};

/** Each input that reaches an output, and then the inputs of each pair. */
size_t fw_system_signals(const FwSystem *system, FwSignal signals[FW_MAX_SIGNALS]);

static inline FwSet fw_signal_inputs(FwSignal signal)
{
    return fw_set_of(signal.inputs[0]) | fw_set_of(signal.inputs[signal.count - 1]);
}

/** The outputs that a profile sends any of it to, those that only help included. */
FwSet fw_signal_reach(FwSignal signal, const FwProfile *profile);

/** The factor by which the output is meant to play the signal. */
double fw_system_feed(const FwSystem *system, size_t output, FwSignal signal);

/** For messages: "channel 3", or "channel 3 (Rear sub)". */
typedef struct FwTitle {
    char text[2 * FW_OUTPUT_NAME_SIZE];
} FwTitle;

FwTitle fw_system_output_title(const FwSystem *system, size_t output);

/** "1" or "1+2". */
FwTitle fw_signal_name(FwSignal signal);

/** "input 1", "input 1 (Left)", "input 4 (LFE)" or "inputs 1+2". */
FwTitle fw_system_signal_title(const FwSystem *system, FwSignal signal);
