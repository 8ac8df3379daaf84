/*
 * A JACK client that plays a tone in quadrature, and follows the gain of what comes back.
 *
 * With a cosine on the first channel and a sine on the second, each frame that returns is one
 * complex number. Divided by the tone, it is the gain at that very frame, so a click, a gap or a
 * repeated period all show as a step in it.
 *
 * It prints an empty line once it runs.
 * Each line on standard input is answered with a line of JSON about the sound since the last one.
 */
#include <complex.h>
#include <jack/jack.h>
#include <math.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TONE_HZ = 997, /* A prime, so that no period holds a whole number of cycles. */
    CHANNELS = 2,
};

static const float AMPLITUDE = 0.25F;
static const float STILL_STEP = 1e-5F; /* Well above rounding, and below a crossfade's steps. */

/** Gains and steps are squared. */
typedef struct Stretch {
    unsigned long long frames;
    unsigned long long moving_frames;
    float greatest_gain;
    float greatest_step;
} Stretch;

typedef struct Tone {
    jack_port_t *outputs[CHANNELS];
    jack_port_t *inputs[CHANNELS];
    float complex *second; /**< One second of the tone, at unit amplitude. */
    size_t rate_hz;
    atomic_uint xruns;

    atomic_bool asked;
    sem_t answered;
    Stretch answer;
    float complex answered_gain;

    /* The audio thread's own. */
    size_t phase;
    float complex gain;
    Stretch stretch;
} Tone;

static float squared(float complex z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

static float greater(float known, float found)
{
    return found > known ? found : known;
}

static int process(jack_nframes_t frames, void *context)
{
    Tone *tone = context;
    const float *heard_cosine = jack_port_get_buffer(tone->inputs[0], frames);
    const float *heard_sine = jack_port_get_buffer(tone->inputs[1], frames);
    float *cosine = jack_port_get_buffer(tone->outputs[0], frames);
    float *sine = jack_port_get_buffer(tone->outputs[1], frames);

    Stretch stretch = tone->stretch;
    float complex last_gain = tone->gain;
    size_t phase = tone->phase;
    for (size_t i = 0; i < frames; i++) {
        const float c = crealf(tone->second[phase]);
        const float s = cimagf(tone->second[phase]);
        const float x = heard_cosine[i] / AMPLITUDE;
        const float y = heard_sine[i] / AMPLITUDE;
        const float complex gain = __builtin_complex(x * c + y * s, y * c - x * s);
        const float step = squared(gain - last_gain);
        stretch.greatest_gain = greater(stretch.greatest_gain, squared(gain));
        stretch.greatest_step = greater(stretch.greatest_step, step);
        stretch.moving_frames += !(step <= STILL_STEP * STILL_STEP); /* A NaN moves. */
        last_gain = gain;
        cosine[i] = AMPLITUDE * c;
        sine[i] = AMPLITUDE * s;
        phase = phase + 1 < tone->rate_hz ? phase + 1 : 0;
    }
    tone->gain = last_gain;
    tone->phase = phase;
    stretch.frames += frames;
    tone->stretch = stretch;

    if (atomic_exchange(&tone->asked, false)) {
        tone->answer = stretch;
        tone->answered_gain = tone->gain;
        tone->stretch = (Stretch){0};
        sem_post(&tone->answered);
    }
    return 0;
}

static int count_xrun(void *context)
{
    ((Tone *)context)->xruns++;
    return 0;
}

static void give_up(void *context)
{
    (void)context;
    _Exit(EXIT_FAILURE);
}

static bool start(Tone *tone, jack_client_t *client)
{
    tone->rate_hz = jack_get_sample_rate(client);
    tone->second = calloc(tone->rate_hz, sizeof *tone->second);
    for (size_t i = 0; tone->second && i < tone->rate_hz; i++) {
        const double turns = TONE_HZ * (double)i / (double)tone->rate_hz;
        tone->second[i] = (float complex)cexp(2 * M_PI * I * turns);
    }
    for (int i = 0; i < CHANNELS; i++) {
        tone->outputs[i] = jack_port_register(client, i ? "out_2" : "out_1",
                                              JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
        tone->inputs[i] = jack_port_register(client, i ? "in_2" : "in_1", JACK_DEFAULT_AUDIO_TYPE,
                                             JackPortIsInput, 0);
    }
    sem_init(&tone->answered, 0, 0);
    jack_on_shutdown(client, give_up, NULL);
    return tone->second && jack_set_process_callback(client, process, tone) == 0 &&
           jack_set_xrun_callback(client, count_xrun, tone) == 0 && jack_activate(client) == 0;
}

static void answer(Tone *tone)
{
    tone->asked = true;
    while (sem_wait(&tone->answered) != 0) {
    }
    const Stretch *stretch = &tone->answer;
    printf("{\"frames\": %llu, \"moving_frames\": %llu, \"xruns\": %u, \"gain\": %.9g, "
           "\"greatest_gain\": %.9g, \"greatest_step\": %.9g}\n",
           stretch->frames, stretch->moving_frames, atomic_exchange(&tone->xruns, 0),
           cabsf(tone->answered_gain), sqrtf(stretch->greatest_gain),
           sqrtf(stretch->greatest_step));
    fflush(stdout);
}

int main(void)
{
    static Tone tone;
    jack_client_t *client = jack_client_open("tone", JackNoStartServer | JackUseExactName, NULL);
    if (!client || !start(&tone, client)) {
        return EXIT_FAILURE;
    }
    puts("");
    fflush(stdout);
    while (getchar() != EOF) {
        answer(&tone);
    }
    jack_client_close(client);
    return EXIT_SUCCESS;
}
