/*
 * `fader PORT SECONDS` plays a constant through a running daemon, moves its fader at random times,
 * and prints for each move how many milliseconds pass until the sound starts to change.
 *
 * A card with two periods plays a buffer one period after its callback. That period is counted.
 */
#include "require.h"

#include "base/clock.h"
#include "base/numbers.h"
#include "osc/address.h"
#include "osc/message.h"

#include <jack/jack.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

static const float constant = 0.25F;
/** Far above rounding errors, and below one step of the volume's glide. */
static const float least_change = 1e-5F;
/** Longer than that glide. */
static const double least_rest_s = 0.04;
static const double patience_s = 5;

typedef struct Tap {
    jack_client_t *client;
    jack_port_t *port;
    _Atomic float latest;
    _Atomic double steady_s;  /**< For how long the sound has been as it is. */
    _Atomic double changed_s; /**< When it first changed since this was set to 0. */
} Tap;

static int play(jack_nframes_t frames, void *context)
{
    const Tap *tap = context;
    float *samples = jack_port_get_buffer(tap->port, frames);
    for (size_t i = 0; i < frames; i++) {
        samples[i] = constant;
    }
    return 0;
}

static int hear(jack_nframes_t frames, void *context)
{
    Tap *tap = context;
    const double now_s = fw_clock_seconds();
    const double rate_hz = jack_get_sample_rate(tap->client);
    const float *samples = jack_port_get_buffer(tap->port, frames);
    const float before = tap->latest;
    size_t same = 0;
    while (same < frames && fabsf(samples[same] - before) < least_change) {
        same++;
    }
    tap->steady_s = same < frames ? 0 : tap->steady_s + frames / rate_hz;
    if (same < frames && tap->changed_s == 0) {
        tap->changed_s = now_s + (double)(frames + same) / rate_hz;
    }
    tap->latest = samples[frames - 1];
    return 0;
}

static void insist(bool succeeded, const char *complaint)
{
    FwError error;
    require(succeeded || FW_FAIL(&error, FW_ERR_SYSTEM, "%s", complaint), &error);
}

/** Each tap is a client, so that one runs before the daemon in a cycle and the other after it. */
static void open_tap(Tap *tap, bool plays)
{
    tap->client = jack_client_open(plays ? "player" : "hearer", JackNoStartServer, NULL);
    insist(tap->client, "there is no JACK server");
    tap->port = jack_port_register(tap->client, "tap", JACK_DEFAULT_AUDIO_TYPE,
                                   plays ? JackPortIsOutput : JackPortIsInput, 0);
    insist(tap->port && jack_set_process_callback(tap->client, plays ? play : hear, tap) == 0 &&
               jack_activate(tap->client) == 0,
           "cannot join the JACK graph");
    const char *own = jack_port_name(tap->port);
    insist(jack_connect(tap->client, plays ? own : "flatwave:out_1",
                        plays ? "flatwave:in_1" : own) == 0,
           "cannot link to the daemon");
}

static void await_steady_sound(const Tap *hearer)
{
    const double deadline_s = fw_clock_seconds() + patience_s;
    while (hearer->steady_s < least_rest_s || hearer->latest < least_change) {
        insist(fw_clock_seconds() < deadline_s, "the sound does not come to rest");
        usleep(5000);
    }
}

/** Infinite if the move is never heard, as when its datagram was lost. */
static double time_move(int fd, Tap *hearer)
{
    const double position = hearer->latest > constant / 2 ? 0.5 : 1;
    size_t size;
    void *packet = fw_message_encode(FW_MESSAGE("/volume/fader", FW_NUMBER(position)), &size);
    hearer->changed_s = 0;
    const double sent_s = fw_clock_seconds();
    insist(send(fd, packet, size, 0) > 0, "the daemon has gone");
    free(packet);
    while (hearer->changed_s == 0 && fw_clock_seconds() < sent_s + patience_s) {
        usleep(5000);
    }
    return hearer->changed_s > 0 ? hearer->changed_s - sent_s : INFINITY;
}

int main(int count, char **words)
{
    insist(count == 3, "usage: fader PORT SECONDS");
    FwError error;
    FwSocketAddress daemon;
    require(fw_address_parse("127.0.0.1", (int)strtol(words[1], NULL, 10), &daemon, &error),
            &error);
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    insist(fd >= 0 && connect(fd, &daemon.any, fw_address_size(&daemon)) == 0, "no socket");

    static Tap player;
    static Tap hearer;
    open_tap(&player, true);
    open_tap(&hearer, false);
    const double period_us =
        1e6 * jack_get_buffer_size(hearer.client) / jack_get_sample_rate(hearer.client);

    const double end_s = fw_clock_seconds() + strtod(words[2], NULL);
    while (fw_clock_seconds() < end_s) {
        await_steady_sound(&hearer);
        usleep((useconds_t)(period_us * drand48()));
        printf("%.3f\n", 1e3 * time_move(fd, &hearer));
    }
    jack_client_close(hearer.client);
    jack_client_close(player.client);
    close(fd);
    return EXIT_SUCCESS;
}
