/*
 * The controls of a test card, as an ALSA plugin: one that tells the source's rate, under whatever
 * name the test gives it, and a USB gadget's pitch.
 */
#include "test_card.h"

#include <alsa/control_external.h>
#include <sys/timerfd.h>

enum {
    KEY_RATE,
    KEY_PITCH,
    EVENT_NANOSECONDS = 3000000, /**< It has no events of its own, so it wakes its reader often. */
};

typedef struct Mixer {
    snd_ctl_ext_t ext;
    Controls *controls;
    char rate_name[64];
} Mixer;

static snd_ctl_ext_key_t find_element(snd_ctl_ext_t *ext, const snd_ctl_elem_id_t *id)
{
    const Mixer *mixer = ext->private_data;
    const char *name = snd_ctl_elem_id_get_name(id);
    const bool gadget = strcmp(mixer->rate_name, "Capture Rate") == 0;
    if (snd_ctl_elem_id_get_interface(id) != SND_CTL_ELEM_IFACE_PCM) {
        return SND_CTL_EXT_KEY_NOT_FOUND;
    }
    return strcmp(name, mixer->rate_name) == 0                    ? KEY_RATE
           : gadget && strcmp(name, "Capture Pitch 1000000") == 0 ? KEY_PITCH
                                                                  : SND_CTL_EXT_KEY_NOT_FOUND;
}

static int describe(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, int *type, unsigned *access,
                    unsigned *count)
{
    (void)ext;
    *type = SND_CTL_ELEM_TYPE_INTEGER;
    *access = key == KEY_RATE ? SND_CTL_EXT_ACCESS_READ : SND_CTL_EXT_ACCESS_READWRITE;
    *count = 1;
    return 0;
}

static int read_integer(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *value)
{
    const Mixer *mixer = ext->private_data;
    *value = key == KEY_RATE ? mixer->controls->announced_hz : mixer->controls->pitch;
    return 0;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): alsa-lib sets the signature. */
static int write_integer(snd_ctl_ext_t *ext, snd_ctl_ext_key_t key, long *value)
{
    const Mixer *mixer = ext->private_data;
    mixer->controls->pitch = key == KEY_PITCH ? (int)*value : mixer->controls->pitch;
    return 1;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): alsa-lib sets the signature. */
static int read_event(snd_ctl_ext_t *ext, snd_ctl_elem_id_t *id, unsigned *mask)
{
    (void)id, (void)mask;
    uint64_t ticks;
    (void)!read(ext->poll_fd, &ticks, sizeof ticks);
    return -EAGAIN;
}

static void close_mixer(snd_ctl_ext_t *ext)
{
    Mixer *mixer = ext->private_data;
    close(ext->poll_fd);
    munmap(mixer->controls, sizeof(Controls));
    free(mixer);
}

static const snd_ctl_ext_callback_t callbacks = {
    .close = close_mixer,
    .find_elem = find_element,
    .get_attribute = describe,
    .read_integer = read_integer,
    .write_integer = write_integer,
    .read_event = read_event,
};

#pragma GCC visibility push(default)
SND_CTL_PLUGIN_DEFINE_FUNC(test_controls);

SND_CTL_PLUGIN_DEFINE_FUNC(test_controls)
{
    (void)root;
    Mixer *mixer = calloc(1, sizeof *mixer);
    mixer->controls = map_controls(conf);
    snprintf(mixer->rate_name, sizeof mixer->rate_name, "%s", text_of(conf, "rate_control"));
    mixer->ext = (snd_ctl_ext_t){
        .version = SND_CTL_EXT_VERSION,
        .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK),
        .callback = &callbacks,
        .private_data = mixer,
    };
    const struct timespec tick = {0, EVENT_NANOSECONDS};
    timerfd_settime(mixer->ext.poll_fd, 0, &(struct itimerspec){tick, tick}, NULL);
    const int result = snd_ctl_ext_create(&mixer->ext, name, mode);
    *handlep = mixer->ext.handle;
    return result;
}

SND_CTL_PLUGIN_SYMBOL(test_controls)
#pragma GCC visibility pop
