#include "host/alsa/pipe.h"

#include "host/alsa/samples.h"

static const double HEAD_START_SECONDS = 0.1;
static const double RING_SECONDS = 0.15; /* At least; it is rounded up. */
static const double WINDOW_SECONDS = 2;
static const double LEEWAY_SECONDS = 0.01;
static const double TRIM_PER_SECOND = 0.02;
static const double MOST_TRIM = 0.001;

static double nominal_step(const FwPipe *pipe)
{
    return (double)pipe->wiring->pipe_hz / pipe->playback.rate_hz;
}

bool fw_pipe_open(FwPipe *pipe, const FwWiring *wiring, FwHostMemory *memory,
                  const FwPcmShape *playback, FwError *error)
{
    pipe->wiring = wiring;
    pipe->playback = *playback;
    pipe->map = fw_channel_map_fitted(&wiring->capture, wiring->pipe_channels);
    const double step = nominal_step(pipe);
    const size_t period = (size_t)((1 + MOST_TRIM) * step * (double)playback->period_frames) + 2;
    pipe->decoded_capacity = period;
    pipe->resampled = step != 1;
    pipe->queue = fw_varispeed_new(pipe->map.count, step, 2 * period);
    bool made = pipe->queue;
    for (size_t n = 0; n < pipe->map.count; n++) {
        pipe->decoded[n] = calloc(period, sizeof(float));
        made = made && pipe->decoded[n];
    }
    FwPipeReader *reader = &pipe->reader;
    reader->path = wiring->pipe_path;
    reader->memory = memory;
    reader->frame_bytes = wiring->pipe_channels * fw_sample_bytes(wiring->pipe_format);
    reader->capacity_frames =
        fw_next_power_of_two(fw_seconds_to_frames(RING_SECONDS, wiring->pipe_hz) + 3 * period);
    return made ? fw_pipe_reader_open(reader, error) : FW_FAIL_MEMORY(error);
}

void fw_pipe_close(FwPipe *pipe)
{
    fw_pipe_reader_close(&pipe->reader);
    fw_varispeed_free(pipe->queue);
    for (size_t n = 0; n < pipe->map.count; n++) {
        free(pipe->decoded[n]);
    }
}

size_t fw_pipe_latency(const FwPipe *pipe)
{
    return pipe->playback.buffer_frames +
           (size_t)lround((double)fw_varispeed_delay(pipe->queue) / nominal_step(pipe));
}

void fw_pipe_pace_note(FwPipePace *pace, double seconds, double waiting_seconds, bool full)
{
    const bool first = pace->elapsed_seconds == 0;
    pace->least_seconds = first ? waiting_seconds : fmin(pace->least_seconds, waiting_seconds);
    pace->blocked = full || (pace->blocked && !first);
    pace->elapsed_seconds += seconds;
    if (pace->elapsed_seconds < WINDOW_SECONDS) {
        return;
    }
    pace->elapsed_seconds = 0;
    if (pace->blocked || isnan(pace->usual_seconds)) {
        pace->usual_seconds = pace->blocked ? NAN : pace->least_seconds;
        pace->trim = 0;
        return;
    }
    const double excess = pace->least_seconds - pace->usual_seconds;
    const double beyond = excess - fw_clamp(excess, -LEEWAY_SECONDS, LEEWAY_SECONDS);
    pace->trim = fw_clamp(TRIM_PER_SECOND * beyond, -MOST_TRIM, MOST_TRIM);
}

/** From the ring to the queue. */
static void move(FwPipe *pipe, size_t frames)
{
    FwPipeReader *reader = &pipe->reader;
    while (frames > 0) {
        const size_t at = reader->read_frames % reader->capacity_frames;
        const size_t piece = fw_min_size(frames, reader->capacity_frames - at);
        fw_samples_pick(pipe->wiring->pipe_format, reader->ring + at * reader->frame_bytes,
                        pipe->wiring->pipe_channels, &pipe->map, pipe->decoded, piece);
        fw_varispeed_write(pipe->queue, (const float *const *)pipe->decoded, piece);
        reader->read_frames += piece;
        frames -= piece;
    }
}

static void pad(FwPipe *pipe, size_t frames)
{
    for (size_t n = 0; n < pipe->map.count; n++) {
        memset(pipe->decoded[n], 0, frames * sizeof(float));
    }
    fw_varispeed_write(pipe->queue, (const float *const *)pipe->decoded, frames);
}

bool fw_pipe_take(FwPipe *pipe, float *const *channels)
{
    const bool flowed = pipe->flowing;
    const bool had_ended = pipe->ended;
    pipe->ended = pipe->reader.ended;
    const size_t frames = pipe->playback.period_frames;
    const double seconds = (double)frames / pipe->playback.rate_hz;
    const size_t waiting = pipe->reader.written_frames - pipe->reader.read_frames;
    const bool full = waiting + 2 * pipe->decoded_capacity >= pipe->reader.capacity_frames;
    if (!pipe->flowing) {
        pipe->waited_seconds = waiting ? pipe->waited_seconds + seconds : 0;
        pipe->flowing = full || pipe->waited_seconds > HEAD_START_SECONDS + seconds;
        pipe->pace = (FwPipePace){.usual_seconds = NAN};
        fw_varispeed_seek(pipe->queue, ceil(fw_varispeed_backlog(pipe->queue)));
    }
    fw_pipe_pace_note(&pipe->pace, seconds, (double)waiting / pipe->wiring->pipe_hz, full);
    const double step = nominal_step(pipe) * (1 + pipe->pace.trim);
    const bool was_resampled = atomic_exchange(&pipe->resampled, step != 1);

    const size_t needed =
        (size_t)fmax(ceil(step * (double)frames - fw_varispeed_backlog(pipe->queue)), 0);
    const size_t moved = pipe->flowing ? fw_min_size(needed, waiting) : 0;
    move(pipe, moved);
    pad(pipe, needed - moved);
    if (pipe->flowing && moved < needed) {
        pipe->flowing = false;
        pipe->waited_seconds = 0;
    }
    if (!fw_varispeed_read(pipe->queue, step, channels, frames)) {
        pad(pipe, 1); /* Rounding has left it a hair short. */
        fw_varispeed_read(pipe->queue, step, channels, frames);
    }
    return flowed != pipe->flowing || was_resampled != pipe->resampled || had_ended != pipe->ended;
}
