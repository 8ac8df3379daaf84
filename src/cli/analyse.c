/* flatwave analyse: turns a stimulus and its recording into a measurement. */
#include "measure/analyse.h"

#include "base/log.h"
#include "base/numbers.h"
#include "cli/arguments.h"
#include "cli/measurement_summary.h"
#include "format/audio/audio_file.h"
#include "format/measurement/measurement_file.h"
#include "format/measurement/measurement_json.h"
#include "format/measurement/stimulus_file.h"
#include "measure/memory_need.h"
#include "measure/sync/timing.h"

#include <sys/stat.h>

typedef struct Request {
    char stimulus[FW_TEXT_SIZE];
    char output[FW_TEXT_SIZE];
    char calibration[FW_TEXT_SIZE];
    int channel;
    int loopback;
    double weight;
    bool json;
    FwAnalysisOptions options;
} Request;

#define FIELD(name) offsetof(Request, name)

static const FwSetting settings[] = {
    {"stimulus", FW_SETTING_TEXT, FIELD(stimulus), "FILE", .help = "what was played"},
    {"output", FW_SETTING_TEXT, FIELD(output), "FILE", "the measurement to write", .letter = 'o'},
    {"channel", FW_SETTING_INTEGER, FIELD(channel), NULL,
     "the recording's channel with the microphone; auto is the loudest", .low = 1,
     .high = FW_MAX_CHANNELS, .automatic = true},
    {"loopback", FW_SETTING_INTEGER, FIELD(loopback), NULL,
     "a channel wired from the output, from which time is counted; 0 is none", .low = 0,
     .high = FW_MAX_CHANNELS},
    {"mic-cal", FW_SETTING_TEXT, FIELD(calibration), "FILE",
     .help = "a calibration file to take the sensitivity from; design applies its curve"},
    {"drift", FW_SETTING_NUMBER, FIELD(options.drift_ppm), "ppm",
     "how fast the microphone's clock runs, for another tool's stimulus", .low = -FW_MOST_DRIFT_PPM,
     .high = FW_MOST_DRIFT_PPM, .automatic = true},
    {"weight", FW_SETTING_NUMBER, FIELD(weight), NULL, "of this position among others",
     .low = 0.001, .high = 1000},
    {"json", FW_SETTING_SWITCH, FIELD(json), .help = "print all figures and curves as JSON"},
    {0},
};

static bool read_sensitivity(Request *request, FwError *error)
{
    if (!request->calibration[0] || request->options.sensitivity_dbfs != 0) {
        return true;
    }
    FwCurveFile file = {0};
    if (!fw_calibration_read(request->calibration, &file, error)) {
        return false;
    }
    if (isnan(file.sensitivity_dbfs)) {
        fw_log_warning("%s gives no sensitivity in dBFS; for SPL, give --sensitivity",
                       request->calibration);
    } else {
        request->options.sensitivity_dbfs = file.sensitivity_dbfs;
    }
    fw_curve_file_free(&file);
    return true;
}

/** A view of one channel, counted from 1. */
static FwAudio channel_of(const FwAudio *audio, int channel)
{
    return (FwAudio){audio->rate_hz, 1, audio->frames,
                     fw_audio_channel(audio, (size_t)channel - 1)};
}

/** Fails before the files are read if they alone would not fit, with the copies made of them. */
static bool check_room_for(const char *stimulus_path, const char *recording_path, FwError *error)
{
    const double stimulus_copies = 3;
    const char *paths[] = {stimulus_path, recording_path};
    double samples = 0;
    for (size_t i = 0; i < FW_COUNT(paths); i++) {
        /* A pipe can be read only once. */
        struct stat status;
        FwAudioShape shape = {0};
        if (stat(paths[i], &status) == 0 && S_ISREG(status.st_mode)) {
            fw_audio_reader_free(fw_audio_reader_new(paths[i], &shape, NULL));
        }
        samples += (double)shape.frames * ((double)shape.channels + (i == 0 ? stimulus_copies : 0));
    }
    return fw_check_take_memory(sizeof(float) * samples, error);
}

static int microphone_channel(const Request *request, const FwAudio *recording)
{
    if (request->channel || recording->channels == 1) {
        return request->channel ? request->channel : 1;
    }
    int loudest = 1;
    double highest = -1;
    for (int channel = 1; channel <= (int)recording->channels; channel++) {
        const FwStretch heard = {channel_of(recording, channel).samples, recording->frames};
        const double peak = fw_sustained_peak(heard, recording->rate_hz);
        if (channel != request->loopback && peak > highest) {
            highest = peak;
            loudest = channel;
        }
    }
    fw_log_info("using channel %d of %zu, the loudest; --channel picks another", loudest,
                recording->channels);
    return loudest;
}

static FwMeasurement *analyse(Request *request, const FwStimulus *stimulus,
                              const FwAudio *recording, FwError *error)
{
    if ((size_t)request->channel > recording->channels ||
        (size_t)request->loopback > recording->channels) {
        fw_error_set(error, FW_ERR_OPTION, "it has only %zu channel%s", recording->channels,
                     recording->channels == 1 ? "" : "s");
        return NULL;
    }
    if (stimulus->spec.reference) {
        request->options.delay_seconds = 0; /* What delays the file delays the reference too. */
    } else if (request->loopback) {
        const FwAudio wire = channel_of(recording, request->loopback);
        FwMeasurement *reference = fw_analyse(stimulus, &wire, &request->options, error);
        if (!reference) {
            fw_error_prefix(error, "the loopback channel");
            return NULL;
        }
        request->options.delay_seconds += reference->arrival_seconds;
        fw_measurement_free(reference);
    }
    const FwAudio microphone = channel_of(recording, microphone_channel(request, recording));
    FwMeasurement *measurement = fw_analyse(stimulus, &microphone, &request->options, error);
    if (measurement && measurement->time_base == FW_TIME_UNKNOWN) {
        measurement->time_base = request->loopback ? FW_TIME_COMMON : FW_TIME_OWN;
    }
    return measurement;
}

static FwMeasurement *measure(Request *request, const char *path, FwError *error)
{
    FwStimulus stimulus = {0};
    FwAudio recording = {0};
    FwMeasurement *measurement = NULL;
    if (read_sensitivity(request, error) && check_room_for(request->stimulus, path, error) &&
        fw_stimulus_load(request->stimulus, &stimulus, &request->options.delay_seconds, error) &&
        fw_audio_file_read(path, &recording, NULL, error)) {
        measurement = analyse(request, &stimulus, &recording, error);
        if (!measurement) {
            fw_error_prefix(error, "%s", path);
        }
    }
    fw_stimulus_release(&stimulus);
    fw_audio_free(&recording);
    return measurement;
}

static void print_json(const FwMeasurement *measurement)
{
    json_t *object = fw_measurement_describe(measurement);
    json_dumpf(object, stdout, JSON_REAL_PRECISION(10));
    putchar('\n');
    json_decref(object);
}

static int run(int count, char **words)
{
    Request request = {.weight = 1, .options = fw_analysis_defaults};
    const FwOptionGroup groups[] = {
        {settings, &request, NULL},
        {fw_analysis_settings, &request.options, NULL},
        {0},
    };
    if (fw_arguments_parse(&fw_command_analyse, groups, count, words) != 1) {
        return fw_command_misuse(&fw_command_analyse, "name one recording");
    }
    if (!request.stimulus[0]) {
        return fw_command_misuse(&fw_command_analyse, "name what was played with --stimulus");
    }

    FwError error;
    FwMeasurement *measurement = measure(&request, words[0], &error);
    if (!measurement) {
        return fw_command_fail(&error);
    }
    measurement->weight = request.weight;
    const bool saved =
        !request.output[0] || fw_measurement_save(measurement, request.output, &error);
    if (saved) {
        (request.json ? print_json : fw_print_measurement)(measurement);
    }
    fw_measurement_free(measurement);
    return saved ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_analyse = {
    .name = "analyse",
    .summary = "turn a recording of a stimulus into a measurement",
    .usage = "--stimulus STIMULUS.wav [OPTION]... RECORDING.wav [-o MEASUREMENT.wav]",
    .details =
        "Finds the delay, removes clock drift, and writes the impulse response as a float\n"
        "WAV file with one channel per level. Without -o it only prints the figures. The\n"
        "stimulus may come from another tool. A recording that is silent, clipped,\n"
        "compressed, noisy, incomplete, unsteady or interrupted is refused, with the remedy.\n"
        "Mains hum and an electrical leak are left out, and named.",
    .example = "flatwave analyse --stimulus sweep.wav recording.wav -o seat.wav",
    .run = run,
};
