#include "cli/sim/rig.h"

#include "base/numbers.h"
#include "format/audio/audio_file.h"

enum {
    BLOCK_FRAMES = 4096
};

/* For the room's decay, and for what a drifting clock adds in that time. */
static const double SPARE_SECONDS = 5;

FwSimulator *fw_rig_simulator(const FwRig *rig, const FwSimulatorShape *shape, FwError *error)
{
    FwSimulator *simulator = fw_simulator_new(shape, error);
    if (simulator && fw_simulator_set_acoustics(simulator, &rig->room, &rig->acoustics, error) &&
        fw_simulator_set_microphone(simulator, &rig->microphone, error)) {
        return simulator;
    }
    fw_simulator_free(simulator);
    return NULL;
}

static void play(FwSimulator *simulator, const FwAudio *input, FwAudio *recording)
{
    const float *speakers[FW_SIM_MAX_SPEAKERS];
    for (size_t i = 0; i < input->channels; i++) {
        speakers[i] = fw_audio_channel(input, i);
    }
    fw_simulator_run(simulator, speakers, recording->samples, input->frames);

    static const float silence[BLOCK_FRAMES];
    for (size_t i = 0; i < input->channels; i++) {
        speakers[i] = silence;
    }
    for (size_t done = input->frames; done < recording->frames; done += BLOCK_FRAMES) {
        fw_simulator_run(simulator, speakers, recording->samples + done,
                         fw_min_size(recording->frames - done, BLOCK_FRAMES));
    }
}

static bool record(const FwRig *rig, const FwAudio *input, const char *path, FwError *error)
{
    const FwSimulatorShape shape = {
        .rate_hz = input->rate_hz,
        .speakers = input->channels,
        .drift_span_s = (double)input->frames / input->rate_hz + SPARE_SECONDS,
    };
    FwSimulator *simulator = fw_rig_simulator(rig, &shape, error);
    if (!simulator) {
        return false;
    }
    const double drift_s = 1e-6 * fabs(rig->microphone.drift_ppm) * shape.drift_span_s;
    FwAudio recording = fw_audio_new(input->rate_hz, 1,
                                     input->frames + fw_simulator_tail_frames(simulator) - 1 +
                                         fw_seconds_to_frames(drift_s, input->rate_hz));
    play(simulator, input, &recording);
    const bool written = fw_audio_file_write(path, &recording, NULL, error);
    fw_audio_free(&recording);
    fw_simulator_free(simulator);
    return written;
}

bool fw_rig_run_files(const FwRig *rig, const char *input_path, const char *output_path,
                      FwError *error)
{
    FwAudio input = {0};
    if (!fw_audio_file_read(input_path, &input, NULL, error)) {
        return false;
    }
    const bool fits = (input.channels <= FW_SIM_MAX_SPEAKERS && input.rate_hz >= FW_MIN_RATE_HZ &&
                       input.rate_hz <= FW_MAX_RATE_HZ) ||
                      FW_FAIL(error, FW_ERR_UNSUPPORTED,
                              "%s: the simulator takes up to %d channels, at %d to %d Hz",
                              input_path, FW_SIM_MAX_SPEAKERS, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    const bool recorded = fits && record(rig, &input, output_path, error);
    fw_audio_free(&input);
    return recorded;
}
