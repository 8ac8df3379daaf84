#include "sim/simulator.h"

#include "base/numbers.h"
#include "base/ring.h"
#include "engine/convolver/convolver.h"
#include "engine/delay_line.h"
#include "engine/realtime.h"
#include "sim/amplifier.h"
#include "sim/microphone.h"
#include "sim/sway.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUEUED_CHANGES = 256,
    /* Each change of acoustics first frees the old scenes, so no more than two can wait. */
    RETIRED_SCENES = 2,
};

typedef struct Scene {
    FwAcoustics acoustics;
    FwAmplifier amplifiers[FW_SIM_MAX_SPEAKERS];
    FwNonlinearSpeaker *speakers[FW_SIM_MAX_SPEAKERS];
    FwConvolver *paths[FW_SIM_MAX_SPEAKERS];
    FwDelayLine latency;
    size_t latency_frames;
} Scene;

struct FwSimulator {
    FwSimulatorShape shape;
    size_t tail_frames;

    _Atomic(Scene *) next_scene;
    FwRing *retired_scenes;
    FwRing *microphone_changes;
    atomic_bool dropout_asked;

    /* The running thread's own. */
    Scene *scene;
    FwSway sway;
    FwMicrophone *microphone;
    FwMicrophoneSettings microphone_settings;
};

static void scene_free(Scene *scene)
{
    for (size_t i = 0; scene && i < FW_SIM_MAX_SPEAKERS; i++) {
        fw_nonlinear_speaker_free(scene->speakers[i]);
        fw_convolver_free(scene->paths[i]);
    }
    if (scene) {
        fw_delay_line_free(&scene->latency);
    }
    free(scene);
}

static void free_retired_scenes(FwSimulator *simulator)
{
    void *scene;
    while (simulator->retired_scenes &&
           fw_ring_read(simulator->retired_scenes, &scene, sizeof scene)) {
        scene_free(scene);
    }
}

FwSimulator *fw_simulator_new(const FwSimulatorShape *shape, FwError *error)
{
    FwSimulator *simulator = calloc(1, sizeof *simulator);
    if (simulator) {
        simulator->shape = *shape;
        simulator->microphone_settings = fw_microphone_defaults();
        simulator->retired_scenes = fw_ring_new(RETIRED_SCENES * sizeof(void *));
        simulator->microphone_changes = fw_ring_new(QUEUED_CHANGES * sizeof(FwMicrophoneSettings));
        simulator->microphone = fw_microphone_new(shape->rate_hz, shape->drift_span_s, error);
    }
    if (!simulator || !simulator->retired_scenes || !simulator->microphone_changes ||
        !simulator->microphone ||
        !fw_sway_init(&simulator->sway, shape->rate_hz, FW_MICROPHONE_MAX_BLOCK)) {
        fw_simulator_free(simulator);
        fw_error_set(error, FW_ERR_MEMORY, "out of memory");
        return NULL;
    }
    return simulator;
}

void fw_simulator_free(FwSimulator *simulator)
{
    if (simulator) {
        free_retired_scenes(simulator);
        scene_free(simulator->scene);
        scene_free(atomic_load(&simulator->next_scene));
        fw_ring_free(simulator->retired_scenes);
        fw_ring_free(simulator->microphone_changes);
        fw_microphone_free(simulator->microphone);
        fw_sway_free(&simulator->sway);
        free(simulator);
    }
}

bool fw_simulator_set_acoustics(FwSimulator *simulator, const FwRoom *room,
                                const FwAcoustics *acoustics, FwError *error)
{
    const FwSimulatorShape *shape = &simulator->shape;
    const FwConvolverOptions options = {.period_frames = shape->period_frames};
    Scene *scene = calloc(1, sizeof *scene);
    const size_t latency_frames =
        fw_seconds_to_frames(acoustics->latency_ms / 1000, shape->rate_hz);
    bool built =
        (scene && fw_delay_line_init(&scene->latency, latency_frames)) || FW_FAIL_MEMORY(error);
    size_t tail_frames = 0;
    for (size_t i = 0; built && i < shape->speakers; i++) {
        FwAudio response = {0};
        if (fw_room_response(room, acoustics, i, shape->rate_hz, &response, error)) {
            scene->speakers[i] = fw_nonlinear_speaker_new(acoustics->speaker, acoustics->drive_db,
                                                          shape->rate_hz, error);
            scene->paths[i] =
                fw_convolver_new(&(FwFir){response.samples, response.frames}, 1, &options, error);
        }
        built = scene->speakers[i] && scene->paths[i];
        tail_frames = fw_max_size(tail_frames, response.frames);
        fw_audio_free(&response);
    }
    if (!built) {
        scene_free(scene);
        return false;
    }
    scene->acoustics = *acoustics;
    scene->latency_frames = latency_frames;
    free_retired_scenes(simulator);
    scene_free(atomic_exchange(&simulator->next_scene, scene));
    simulator->tail_frames = latency_frames + tail_frames;
    return true;
}

bool fw_simulator_set_microphone(FwSimulator *simulator, const FwMicrophoneSettings *settings,
                                 FwError *error)
{
    return fw_ring_write(simulator->microphone_changes, settings, sizeof *settings) ||
           FW_FAIL(error, FW_ERR_REFUSED, "too many changes are waiting for the audio to run");
}

void fw_simulator_drop(FwSimulator *simulator)
{
    atomic_store(&simulator->dropout_asked, true);
}

size_t fw_simulator_tail_frames(const FwSimulator *simulator)
{
    return simulator->tail_frames;
}

static void take_changes(FwSimulator *simulator)
{
    Scene *next = atomic_exchange(&simulator->next_scene, NULL);
    if (next) {
        void *old = simulator->scene;
        fw_ring_write(simulator->retired_scenes, &old, sizeof old);
        simulator->scene = next;
    }
    FwMicrophoneSettings settings;
    while (fw_ring_read(simulator->microphone_changes, &settings, sizeof settings)) {
        simulator->microphone_settings = settings;
    }
    if (atomic_exchange(&simulator->dropout_asked, false)) {
        fw_microphone_drop(simulator->microphone);
    }
}

/** What reaches the microphone, through the air and through the wiring. */
static void run_scene(FwSimulator *simulator, const float *const *inputs, size_t offset,
                      float *heard, size_t frames)
{
    Scene *scene = simulator->scene;
    const FwAcoustics *acoustics = &scene->acoustics;
    float leaked[FW_MICROPHONE_MAX_BLOCK] = {0};
    for (size_t speaker = 0; speaker < simulator->shape.speakers; speaker++) {
        const float *input = inputs[speaker] + offset;
        float sound[FW_MICROPHONE_MAX_BLOCK];
        for (size_t i = 0; i < frames; i++) {
            sound[i] = isfinite(input[i]) ? input[i] : 0;
            leaked[i] += sound[i];
        }
        fw_amplifier_run(&scene->amplifiers[speaker], acoustics, simulator->shape.rate_hz, sound,
                         frames);
        fw_nonlinear_speaker_run(scene->speakers[speaker], sound, sound, frames);
        fw_convolver_run(scene->paths[speaker], sound, (float *[]){sound}, frames);
        for (size_t i = 0; i < frames; i++) {
            heard[i] += sound[i];
        }
    }
    fw_sway_run(&simulator->sway, simulator->microphone_settings.sway_mm, heard, frames);
    if (acoustics->leak_db > FW_SIM_OFF_DB) {
        const float leak = (float)fw_db_to_gain(acoustics->leak_db);
        for (size_t i = 0; i < frames; i++) {
            heard[i] += leak * leaked[i];
        }
    }
    fw_delay_line_write(&scene->latency, heard, frames);
    fw_delay_line_read(&scene->latency, scene->latency_frames, heard, frames);
}

void fw_simulator_run(FwSimulator *simulator, const float *const *speakers, float *mic,
                      size_t frames)
{
    FW_FLUSH_DENORMALS();
    take_changes(simulator);
    for (size_t done = 0; done < frames; done += FW_MICROPHONE_MAX_BLOCK) {
        const size_t count = fw_min_size(frames - done, FW_MICROPHONE_MAX_BLOCK);
        float heard[FW_MICROPHONE_MAX_BLOCK] = {0};
        if (simulator->scene) {
            run_scene(simulator, speakers, done, heard, count);
        }
        fw_microphone_run(simulator->microphone, &simulator->microphone_settings, heard, count);
        memcpy(mic + done, heard, count * sizeof *mic);
    }
}
