/* The inside of an FwEngine, shared by engine.c and engine_controls.c. */
#pragma once

#include "engine/output/output_stage.h"
#include "engine/switcher.h"

typedef struct FwTrim {
    _Atomic double gain;
    _Atomic size_t delay_frames;
    atomic_bool inverted;
    atomic_bool mute;
} FwTrim;

/** Any thread sets these, and the audio thread reads them once a block. */
typedef struct FwControls {
    _Atomic double volume_db;
    _Atomic double volume; /**< The same as a factor. */
    atomic_bool mute;
    atomic_bool bypass;
    FwTrim trims[FW_MAX_CHANNELS];

    atomic_bool loudness_enabled;
    _Atomic double loudness_reference_db;
    _Atomic double loudness_reference_phon;
    _Atomic double loudness_max_boost_db;

    _Atomic size_t period_frames;
    atomic_bool freewheel;
    atomic_bool reset_wanted;
} FwControls;

struct FwEngine {
    double rate_hz;
    size_t input_count;
    size_t output_count;
    FwPartitionMode partition;

    FwWorkers *workers;
    FwHistory *history;
    FwLoudness *loudness;
    FwSwitcher *switcher;
    FwOutputStage *output_stage;

    FwControls controls;
    FwOutputLink links[FW_MAX_CHANNELS];
    atomic_bool levels_followed[FW_MAX_CHANNELS]; /**< If not, the link's meter is stale. */
    _Atomic size_t profile_latency_frames;
    _Atomic uint64_t scrubbed_samples;
};

void fw_controls_init(FwControls *controls, size_t period_frames);

/* Realtime. */
double fw_controls_unmuted_gain(const FwControls *controls, size_t channel);
FwOutputPath fw_controls_path(const FwControls *controls, size_t channel);
FwLoudnessSettings fw_controls_loudness(const FwControls *controls);
