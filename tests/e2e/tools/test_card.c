/*
 * An ALSA plugin that acts as a sound card which drifts, stalls, overruns, sleeps and vanishes.
 *
 * Its jack is a raw file in which frame n is what passed when the card's clock read n, whether or
 * not a stream was running. Two such files therefore show the true latency between two cards.
 * tests/e2e/support/alsa_cards.py writes the configuration and works the controls.
 */
#include "test_card.h"

#include "base/clock.h"

#include <alsa/pcm_external.h>
#include <math.h>
#include <sys/timerfd.h>

typedef struct Card {
    snd_pcm_ioplug_t io;
    Controls *controls;
    int jack;
    double speed; /**< Of its clock: 1 + 1e-6 is 1 ppm fast. */
    bool heeds_pitch;
    useconds_t prepare_us;
    double true_rate_hz;
    double frames_at_epoch; /**< Its clock runs on without a jump when the rate changes. */
    long lag_frames;        /**< Capture hears the file this much later. */
    long lead_frames;       /**< Playback takes this much at its start, as a USB card does. */
    size_t frame_bytes;
    char *buffer;
    bool running;
    long start_frame; /**< On the card's clock. */
    long position;
    long transferred;
} Card;

static double present_rate_hz(const Card *card)
{
    const Controls *controls = card->controls;
    const double pitch = card->heeds_pitch && controls->pitch ? 1e-6 * controls->pitch : 1;
    return (controls->source_hz ? (double)controls->source_hz : card->io.rate) * card->speed *
           pitch;
}

static long clock_frames(const Card *card)
{
    return (long)((fw_clock_seconds() - card->controls->epoch_seconds) * card->true_rate_hz +
                  card->frames_at_epoch);
}

static void follow_rate(Card *card)
{
    const double rate_hz = present_rate_hz(card);
    if (rate_hz == card->true_rate_hz) {
        return;
    }
    const double seconds = fw_clock_seconds() - card->controls->epoch_seconds;
    card->frames_at_epoch += seconds * (card->true_rate_hz - rate_hz);
    card->true_rate_hz = rate_hz;
    const double size = (double)card->io.period_size;
    const double into =
        fmod(seconds * rate_hz + card->frames_at_epoch - (double)card->start_frame, size);
    const struct itimerspec ticks = {{0, (long)(1e9 * size / rate_hz) + 1},
                                     {0, (long)(1e9 * (size - into) / rate_hz) + 1}};
    timerfd_settime(card->io.poll_fd, 0, &ticks, NULL);
}

static int set_ticking(Card *card, bool ticking)
{
    const double period_s = (double)card->io.period_size / card->true_rate_hz;
    const struct timespec period = {0, ticking ? (long)(1e9 * period_s) + 1 : 0};
    card->running = ticking;
    card->start_frame = clock_frames(card);
    return timerfd_settime(card->io.poll_fd, 0, &(struct itimerspec){period, period}, NULL);
}

static int start(snd_pcm_ioplug_t *io)
{
    return set_ticking(io->private_data, true);
}

static int stop(snd_pcm_ioplug_t *io)
{
    return set_ticking(io->private_data, false);
}

static int prepare(snd_pcm_ioplug_t *io)
{
    Card *card = io->private_data;
    if (card->prepare_us) {
        usleep(card->prepare_us);
    }
    card->controls->open_hz = (int)io->rate;
    card->true_rate_hz = present_rate_hz(card);
    card->frames_at_epoch = 0;
    card->position = card->transferred = 0;
    free(card->buffer);
    card->buffer = calloc(io->buffer_size, card->frame_bytes);
    return card->controls->condition == VANISHED ? -ENODEV : stop(io);
}

static char *slot(const Card *card, long frame)
{
    return card->buffer + (size_t)frame % card->io.buffer_size * card->frame_bytes;
}

/** Moves sound between the buffer and the jack, up to the stream's frame `end`. */
static void advance(Card *card, long end)
{
    const long size = (long)card->io.buffer_size;
    while (card->position < end) {
        const long to_wrap = size - card->position % size;
        const long frames = end - card->position < to_wrap ? end - card->position : to_wrap;
        const size_t bytes = (size_t)frames * card->frame_bytes;
        const off_t offset =
            (card->start_frame + card->position - card->lag_frames) * (off_t)card->frame_bytes;
        char *samples = slot(card, card->position);
        if (card->io.stream == SND_PCM_STREAM_PLAYBACK) {
            (void)!pwrite(card->jack, samples, bytes, offset);
        } else {
            (void)!pread(card->jack, memset(samples, 0, bytes), bytes, offset);
        }
        card->position += frames;
    }
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t *io)
{
    Card *card = io->private_data;
    if (!card->running) {
        return card->position;
    }
    card->controls->thread = gettid();
    follow_rate(card);
    switch (atomic_load(&card->controls->condition)) {
    case STALLED:
        set_ticking(card, true); /* It must wake its reader just as its position moves again. */
        card->start_frame -= card->position;
        return card->position;
    case VANISHED:
        snd_pcm_ioplug_set_state(io, SND_PCM_STATE_DISCONNECTED);
        return card->position;
    case OVERRUN:
        card->controls->condition = WORKING;
        return -EPIPE;
    case SUSPENDED:
        card->controls->condition = WORKING;
        snd_pcm_ioplug_set_state(io, SND_PCM_STATE_SUSPENDED);
        return card->position;
    case SLEEPING:
        usleep((useconds_t)(2e6 * (double)io->buffer_size / card->true_rate_hz));
        card->controls->condition = WORKING;
        break;
    default:
        break;
    }
    /* Like the least helpful of real cards, it shows its position only in whole periods. */
    const long period = (long)io->period_size;
    const long now = (clock_frames(card) - card->start_frame + card->lead_frames) / period * period;
    const long limit =
        card->transferred + (io->stream == SND_PCM_STREAM_CAPTURE ? (long)io->buffer_size : 0);
    advance(card, now < limit ? now : limit);
    return now < limit ? now : -EPIPE;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t *io, const snd_pcm_channel_area_t *areas,
                                  snd_pcm_uframes_t offset, snd_pcm_uframes_t frames)
{
    Card *card = io->private_data;
    char *samples = (char *)areas->addr + offset * card->frame_bytes;
    for (size_t i = 0; i < frames; i++, samples += card->frame_bytes) {
        char *kept = slot(card, card->transferred++);
        const bool plays = io->stream == SND_PCM_STREAM_PLAYBACK;
        memcpy(plays ? kept : samples, plays ? samples : kept, card->frame_bytes);
    }
    return (snd_pcm_sframes_t)frames;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): alsa-lib sets the signature. */
static int poll_events(snd_pcm_ioplug_t *io, struct pollfd *descriptors, unsigned count,
                       unsigned short *events)
{
    uint64_t ticks;
    const bool ticked = count == 1 && read(descriptors->fd, &ticks, sizeof ticks) > 0;
    *events = !ticked ? 0 : io->stream == SND_PCM_STREAM_PLAYBACK ? POLLOUT : POLLIN;
    return 0;
}

static int close_card(snd_pcm_ioplug_t *io)
{
    Card *card = io->private_data;
    close(io->poll_fd);
    close(card->jack);
    card->controls->open_hz = 0;
    munmap(card->controls, sizeof(Controls));
    free(card->buffer);
    free(card);
    return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {
    .start = start,
    .stop = stop,
    .prepare = prepare,
    .pointer = pointer,
    .transfer = transfer,
    .poll_revents = poll_events,
    .close = close_card,
};

static void constrain(Card *card, snd_config_t *config)
{
    const unsigned access = SND_PCM_ACCESS_RW_INTERLEAVED;
    const snd_pcm_format_t format = snd_pcm_format_value(text_of(config, "format"));
    const unsigned channels = (unsigned)number_of(config, "channels");
    unsigned rates_hz[8];
    unsigned rate_count = 0;
    for (char *rest = (char *)text_of(config, "rates"); *rest; rate_count++) {
        rates_hz[rate_count] = (unsigned)strtol(rest, &rest, 10);
    }
    card->frame_bytes = (size_t)snd_pcm_format_size(format, channels);
    card->speed = 1 + 1e-6 * (double)number_of(config, "ppm");
    card->heeds_pitch = number_of(config, "heeds_pitch");
    card->prepare_us = (useconds_t)(1000 * number_of(config, "prepare_ms"));
    card->lead_frames = number_of(config, "lead");
    card->lag_frames = number_of(config, "lag");

    snd_pcm_ioplug_t *io = &card->io;
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &(unsigned){(unsigned)format});
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_CHANNELS, 1, &channels);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_RATE, rate_count, rates_hz);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 16);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
}

#pragma GCC visibility push(default)
SND_PCM_PLUGIN_DEFINE_FUNC(test_card);

SND_PCM_PLUGIN_DEFINE_FUNC(test_card)
{
    (void)root;
    Controls *controls = map_controls(conf);
    if (controls->condition == VANISHED) {
        munmap(controls, sizeof *controls);
        return -ENODEV;
    }
    Card *card = calloc(1, sizeof *card);
    card->controls = controls;
    controls->openings++;
    card->jack = open(text_of(conf, "jack"), O_RDWR | O_CLOEXEC);
    card->io = (snd_pcm_ioplug_t){
        .version = SND_PCM_IOPLUG_VERSION,
        .name = "test card",
        .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
        .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK),
        .poll_events = POLLIN,
        .callback = &callbacks,
        .private_data = card,
    };
    const int result = snd_pcm_ioplug_create(&card->io, name, stream, mode);
    if (result < 0) {
        close_card(&card->io);
        return result;
    }
    constrain(card, conf);
    *pcmp = card->io.pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(test_card)
#pragma GCC visibility pop
