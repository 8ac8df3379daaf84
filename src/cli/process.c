/* flatwave process: a file through a profile. */
#include "base/log.h"
#include "base/same_file.h"
#include "cli/arguments.h"
#include "cli/configured.h"
#include "engine/chain.h"
#include "engine/profile/convert.h"
#include "engine/samples.h"
#include "format/audio/audio_file.h"

enum {
    /** Files are read and written in pieces of about this many samples. */
    PIECE_SAMPLES = 1 << 17
};

typedef struct Options {
    char profile[FW_TEXT_SIZE];
    int block_frames;
    FwConfigSource config;
} Options;

static const FwSetting settings[] = {
    {"profile", FW_SETTING_TEXT, offsetof(Options, profile), "PROFILE.json", "the profile to run",
     .letter = 'p'},
    {"block", FW_SETTING_INTEGER, offsetof(Options, block_frames), "FRAMES",
     "frames in each call to the engine; the result is the same for any", .low = 1,
     .high = FW_MAX_TAPS},
    {"config", FW_SETTING_TEXT, offsetof(Options, config.path), "FILE",
     .help = "take the channels, routing, crossovers and bands from the daemon's configuration"},
    {0},
};

typedef struct Job {
    FwAudioShape shape;
    FwAudioReader *reader;
    FwProfile *profile;
    FwThreadPool *workers;
    FwChain *chain;
    FwAudioWriter *writer;
    FwAudio input;
    FwAudio output;
    size_t scrubbed_samples;
    double peak;
} Job;

static void release(Job *job)
{
    fw_audio_free(&job->input);
    fw_audio_free(&job->output);
    fw_audio_writer_free(job->writer);
    fw_chain_free(job->chain);
    fw_thread_pool_free(job->workers);
    fw_profile_free(job->profile);
    fw_audio_reader_free(job->reader);
}

static bool fit_profile(Job *job, const FwProfile *profile, FwError *error)
{
    const size_t channels = job->shape.channels;
    const bool single = fw_profile_is_single(profile);
    if (!single && profile->input_count != channels) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "it has %zu channel%s, but the profile is for %zu", channels,
                       channels == 1 ? "" : "s", profile->input_count);
    }
    job->profile = fw_profile_fit(profile, job->shape.rate_hz, channels,
                                  single ? channels : profile->output_count, error);
    return job->profile != NULL;
}

/** A file may lack the daemon's last inputs if no output takes them. */
static bool check_configured_inputs(const FwProfile *laid, size_t channels, FwError *error)
{
    bool fits = channels <= laid->input_count;
    for (size_t input = channels; input < laid->input_count; input++) {
        for (size_t n = 0; n < laid->output_count; n++) {
            fits &= !fw_profile_feeds(laid, input, n);
        }
    }
    return fits ||
           FW_FAIL(error, FW_ERR_UNSUPPORTED,
                   "it has %zu channel%s, but the configuration has %zu input%s", channels,
                   channels == 1 ? "" : "s", laid->input_count, laid->input_count == 1 ? "" : "s");
}

static bool fit_to_file(Job *job, const FwProfile *profile, const Options *options,
                        const char *path, FwError *error)
{
    if (!options->config.path[0]) {
        return fit_profile(job, profile, error) || FW_FAIL_IN(error, "%s", path);
    }
    job->profile =
        fw_configured_profile(profile, job->shape.rate_hz, &options->config, "applied", error);
    return job->profile && (check_configured_inputs(job->profile, job->shape.channels, error) ||
                            FW_FAIL_IN(error, "%s", path));
}

static bool open_inputs(Job *job, const Options *options, const char *path, FwError *error)
{
    FwProfile *profile = options->profile[0] ? fw_profile_load(options->profile, error) : NULL;
    job->reader =
        profile || !options->profile[0] ? fw_audio_reader_new(path, &job->shape, error) : NULL;
    const bool opened = job->reader && fit_to_file(job, profile, options, path, error);
    fw_profile_free(profile);
    return opened;
}

static bool start_chain(Job *job, FwError *error)
{
    job->workers = fw_thread_pool_new(0, error);
    const FwChainOptions options = {.convolver = {.workers = job->workers}};
    job->chain = job->workers ? fw_chain_new(job->profile, &options, error) : NULL;
    if (!job->chain) {
        return false;
    }
    fw_thread_pool_set_waiting(job->workers, true);
    fw_chain_go_live(job->chain);
    return true;
}

static void run_block(Job *job, size_t start, size_t frames)
{
    const float *inputs[FW_MAX_CHANNELS];
    float *outputs[FW_MAX_CHANNELS];
    for (size_t n = 0; n < job->profile->input_count; n++) {
        /* Any channel can stand in for an input that nothing takes. */
        inputs[n] = fw_audio_channel(&job->input, n < job->input.channels ? n : 0) + start;
    }
    for (size_t n = 0; n < job->output.channels; n++) {
        outputs[n] = fw_audio_channel(&job->output, n) + start;
    }
    fw_chain_run(job->chain, inputs, outputs, frames);
}

static bool run_piece(Job *job, size_t frames, size_t block_frames, FwError *error)
{
    for (size_t n = 0; n < job->input.channels; n++) {
        float *samples = fw_audio_channel(&job->input, n);
        job->scrubbed_samples += fw_samples_scrub(samples, samples, frames, FW_ABSURD_SAMPLE);
    }
    for (size_t done = 0; done < frames; done += block_frames) {
        run_block(job, done, fw_min_size(frames - done, block_frames));
    }
    for (size_t n = 0; n < job->output.channels; n++) {
        const FwLevels levels =
            fw_samples_scale_and_measure(fw_audio_channel(&job->output, n), frames, 1);
        if (!isfinite(levels.energy)) {
            return FW_FAIL(error, FW_ERR_REFUSED, "output %zu overflows; lower the profile's gain",
                           n + 1);
        }
        job->peak = fmax(job->peak, levels.peak);
    }
    return true;
}

static bool write_output(Job *job, const char *path, size_t block_frames, FwError *error)
{
    FwAudioShape shape = job->shape;
    shape.channels = job->profile->output_count;
    job->writer = fw_audio_writer_new(path, shape, NULL, error);
    if (!job->writer) {
        return false;
    }
    const size_t piece = (PIECE_SAMPLES / shape.channels / block_frames + 1) * block_frames;
    job->input = fw_audio_new(shape.rate_hz, job->shape.channels, piece);
    job->output = fw_audio_new(shape.rate_hz, shape.channels, piece);
    for (size_t done = 0; done < shape.frames; done += piece) {
        const size_t frames = fw_min_size(shape.frames - done, piece);
        if (!fw_audio_reader_read(job->reader, &job->input, frames, error) ||
            !run_piece(job, frames, block_frames, error) ||
            !fw_audio_writer_write(job->writer, &job->output, frames, error)) {
            return false;
        }
    }
    return fw_audio_writer_commit(job->writer, error);
}

static void warn(const Job *job)
{
    if (job->scrubbed_samples > 0) {
        fw_log_warning("%zu input samples were NaN, infinite or above 1e10, and count as silence",
                       job->scrubbed_samples);
    }
    if (job->peak > fw_db_to_gain(0.005)) {
        fw_log_warning(
            "the output peaks at %+.2f dBFS; it is not clipped, but would be in playback",
            fw_gain_to_db(job->peak));
    }
}

static int run(int count, char **words)
{
    Options options = {.block_frames = FW_BLOCK_FRAMES};
    const FwOptionGroup groups[] = {{.settings = settings, .values = &options}, {0}};
    if (fw_arguments_parse(&fw_command_process, groups, count, words) != 2) {
        return fw_command_misuse(&fw_command_process, "name one input file and one output file");
    }
    if (!options.profile[0] && !options.config.path[0]) {
        return fw_command_misuse(&fw_command_process, "name the profile with --profile");
    }
    if (fw_file_is_same(options.profile, words[1])) {
        return fw_command_misuse(&fw_command_process, "the output would overwrite the profile");
    }
    if (fw_file_is_same(options.config.path, words[1])) {
        return fw_command_misuse(&fw_command_process,
                                 "the output would overwrite the configuration");
    }
    Job job = {0};
    FwError error;
    const bool done = open_inputs(&job, &options, words[0], &error) && start_chain(&job, &error) &&
                      write_output(&job, words[1], (size_t)options.block_frames, &error);
    if (done) {
        warn(&job);
    }
    release(&job);
    return done ? FW_EXIT_OK : fw_command_fail(&error);
}

const FwCommand fw_command_process = {
    .name = "process",
    .summary = "run an audio file through a profile",
    .usage = "--profile PROFILE.json [--config FILE] [--block FRAMES] IN.wav OUT.wav",
    .details = "Runs the profile alone, with no volume and no limiter, at the input's rate. The "
               "output is a\nfloat WAV of the input's length. A profile with one channel applies "
               "to every channel.\nWith --config it writes what the daemon would send to each "
               "loudspeaker at 0 dB, and --profile\nmay be left out.",
    .example = "flatwave process --profile room.json music.flac corrected.wav",
    .run = run,
};
