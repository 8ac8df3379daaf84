/* What a test card's PCM and its controls share with each other, and with the test. */
#pragma once

#include <alsa/asoundlib.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/mman.h>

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

    /* The test writes these. */
    atomic_int source_hz;    /**< Its clock's rate, whatever it is opened at; or 0. */
    atomic_int announced_hz; /**< What its control says. */

    /* The card writes these. */
    atomic_int openings;
    atomic_int open_hz; /**< 0 while it is closed. */
    atomic_int pitch;   /**< As a USB gadget has it; 0 until it is set. */
} Controls;

static inline const char *text_of(snd_config_t *config, const char *key)
{
    const char *text = "";
    snd_config_t *node;
    if (snd_config_search(config, key, &node) == 0) {
        snd_config_get_string(node, &text);
    }
    return text;
}

static inline long number_of(snd_config_t *config, const char *key)
{
    return strtol(text_of(config, key), NULL, 10);
}

static inline Controls *map_controls(snd_config_t *config)
{
    const int fd = open(text_of(config, "controls"), O_RDWR | O_CLOEXEC);
    void *controls = mmap(NULL, sizeof(Controls), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    return controls;
}
