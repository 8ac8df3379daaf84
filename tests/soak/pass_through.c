/*
 * The least that a JACK client can do in the daemon's place: it has the same ports and the same
 * links to tone.c, and copies its inputs to its outputs.
 *
 * It prints an empty line once it runs, and ends with its standard input.
 */
#include <jack/jack.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHANNELS = 2
};

typedef struct Ports {
    jack_port_t *inputs[CHANNELS];
    jack_port_t *outputs[CHANNELS];
} Ports;

static int process(jack_nframes_t frames, void *context)
{
    const Ports *ports = context;
    for (int i = 0; i < CHANNELS; i++) {
        memmove(jack_port_get_buffer(ports->outputs[i], frames),
                jack_port_get_buffer(ports->inputs[i], frames), frames * sizeof(float));
    }
    return 0;
}

static jack_port_t *add_port(jack_client_t *client, const char *name, unsigned long direction)
{
    return jack_port_register(client, name, JACK_DEFAULT_AUDIO_TYPE, direction, 0);
}

static bool start(Ports *ports, jack_client_t *client)
{
    for (int i = 0; i < CHANNELS; i++) {
        ports->inputs[i] = add_port(client, i ? "in_2" : "in_1", JackPortIsInput);
        ports->outputs[i] = add_port(client, i ? "out_2" : "out_1", JackPortIsOutput);
    }
    return add_port(client, "mic", JackPortIsInput) &&
           jack_set_process_callback(client, process, ports) == 0 && jack_activate(client) == 0 &&
           jack_connect(client, "tone:out_1", "through:in_1") == 0 &&
           jack_connect(client, "tone:out_2", "through:in_2") == 0 &&
           jack_connect(client, "through:out_1", "tone:in_1") == 0 &&
           jack_connect(client, "through:out_2", "tone:in_2") == 0;
}

int main(void)
{
    static Ports ports;
    jack_client_t *client = jack_client_open("through", JackNoStartServer | JackUseExactName, NULL);
    if (!client || !start(&ports, client)) {
        return EXIT_FAILURE;
    }
    puts("");
    fflush(stdout);
    while (getchar() != EOF) {
    }
    jack_client_close(client);
    return EXIT_SUCCESS;
}
