/* The inside of an FwEngine, shared by engine.c, engine_run.c and engine_controls.c. */
#pragma once

#include "engine/engine.h"
#include "engine/idle.h"
#include "engine/switcher.h"

typedef struct FwAtomicTrim {
    _Atomic double gain;
    _Atomic size_t delay_frames;
    atomic_bool inverted;
    atomic_bool mute;
} FwAtomicTrim;

/** Any thread sets these, and the audio thread reads them once a block. */
typedef struct FwAtomicControls {
    _Atomic double volume_db;
    _Atomic double volume; /**< The same as a factor. */
    atomic_bool mute;
    atomic_bool bypass;
    FwAtomicTrim trims[FW_MAX_CHANNELS];

    atomic_bool loudness_enabled;
    _Atomic double loudness_reference_db;
    _Atomic double loudness_reference_phon;
    _Atomic double loudness_max_boost_db;

    _Atomic size_t period_frames;
    atomic_bool freewheel;
    atomic_bool reset_wanted;
} FwAtomicControls;

struct FwEngine {
    double rate_hz;
    size_t input_count;
    size_t output_count;
    FwPartitionMode partition;

    FwThreadPool *workers;
    FwInputHistory *history;
    FwLoudness *loudness;
    FwSwitcher *switcher;
    FwOutputStage *output_stage;
    FwIdle idle;

    FwAtomicControls controls;
    FwOutputLink links[FW_MAX_CHANNELS];
    atomic_bool levels_followed[FW_MAX_CHANNELS]; /**< If not, the link's meter is stale. */
    _Atomic size_t profile_latency_frames;
    _Atomic uint64_t scrubbed_samples;
};

void fw_atomic_controls_init(FwAtomicControls *controls, size_t period_frames);

/* Realtime. */
double fw_atomic_controls_unmuted_gain(const FwAtomicControls *controls, size_t channel);
FwOutputPath fw_atomic_controls_path(const FwAtomicControls *controls, size_t channel);
FwLoudnessSettings fw_atomic_controls_loudness(const FwAtomicControls *controls);

/** Realtime. Level-dependent stages come before the volume, but act on the level after it. */
void fw_engine_tell_stages_the_gain(FwEngine *engine);
