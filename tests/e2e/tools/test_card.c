/*
 * An ALSA plugin that acts as a sound card which drifts, stalls, overruns, sleeps and vanishes.
 *
 * Its jack is a raw file in which frame n is what passed when the card's clock read n, whether or
 * not a stream was running. Two such files therefore show the true latency between two cards.
 * tests/e2e/support/alsa_cards.py writes the configuration and works the controls.
 */
#include "base/clock.h"

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/timerfd.h>

typedef enum Condition {
    WORKING,
    STALLED,
    VANISHED,
    OVERRUN, /**< This and the rest are acted on once, and then cleared. */
    SUSPENDED,
    SLEEPING, /**< Its caller sleeps through two buffers, as a fault in the daemon might make it. */
} Condition;

/** A file that the test maps too. */
typedef struct Controls {
    double epoch_seconds;
    atomic_int condition;
    atomic_int thread; /**< The last to ask where the running stream is. */
} Controls;

typedef struct Card {
    snd_pcm_ioplug_t io;
    Controls *controls;
    int jack;
    double true_rate_hz;
    long lag_frames; /**< Capture hears the file this much later. */
    size_t frame_bytes;
    char *buffer;
    bool running;
    long start_frame; /**< On the card's clock. */
    long position;
    long transferred;
} Card;

static long clock_frames(const Card *card)
{
    return (long)((fw_clock_seconds() - card->controls->epoch_seconds) * card->true_rate_hz);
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
    const long now = (clock_frames(card) - card->start_frame) / period * period;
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

static const char *text_of(snd_config_t *config, const char *key)
{
    const char *text = "";
    snd_config_t *node;
    if (snd_config_search(config, key, &node) == 0) {
        snd_config_get_string(node, &text);
    }
    return text;
}

static long number_of(snd_config_t *config, const char *key)
{
    return strtol(text_of(config, key), NULL, 10);
}

static Controls *map_controls(const char *path)
{
    const int fd = open(path, O_RDWR | O_CLOEXEC);
    void *controls = mmap(NULL, sizeof(Controls), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    return controls;
}

static void constrain(Card *card, snd_config_t *config)
{
    const unsigned access = SND_PCM_ACCESS_RW_INTERLEAVED;
    const snd_pcm_format_t format = snd_pcm_format_value(text_of(config, "format"));
    const unsigned channels = (unsigned)number_of(config, "channels");
    const unsigned rate_hz = (unsigned)number_of(config, "rate");
    card->frame_bytes = (size_t)snd_pcm_format_size(format, channels);
    card->true_rate_hz = rate_hz * (1 + 1e-6 * (double)number_of(config, "ppm"));
    card->lag_frames = number_of(config, "lag");

    snd_pcm_ioplug_t *io = &card->io;
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &(unsigned){(unsigned)format});
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_CHANNELS, 1, &channels);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_RATE, 1, &rate_hz);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 16);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
}

#pragma GCC visibility push(default)
SND_PCM_PLUGIN_DEFINE_FUNC(test_card);

SND_PCM_PLUGIN_DEFINE_FUNC(test_card)
{
    (void)root;
    Controls *controls = map_controls(text_of(conf, "controls"));
    if (controls->condition == VANISHED) {
        munmap(controls, sizeof *controls);
        return -ENODEV;
    }
    Card *card = calloc(1, sizeof *card);
    card->controls = controls;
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
