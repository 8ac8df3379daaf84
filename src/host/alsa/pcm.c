#include "host/alsa/pcm.h"

#include "host/alsa/samples.h"

#include <sys/eventfd.h>

enum {
    MOST_STREAMS = 3,
    DESCRIPTORS_PER_STREAM = 8,
    FALSE_ALARM_NAP_MICROSECONDS = 100,
};

static size_t frame_bytes(const FwPcm *pcm)
{
    return pcm->shape.channels * fw_sample_bytes(pcm->shape.format);
}

static snd_pcm_sframes_t read_and_wipe(FwPcm *pcm, unsigned char *bytes, snd_pcm_uframes_t frames)
{
    const snd_pcm_channel_area_t *areas;
    snd_pcm_uframes_t offset;
    const int result = snd_pcm_mmap_begin(pcm->handle, &areas, &offset, &frames);
    if (result < 0) {
        return result;
    }
    unsigned char *mapped = (unsigned char *)areas->addr + offset * frame_bytes(pcm);
    memcpy(bytes, mapped, frames * frame_bytes(pcm));
    memset(mapped, 0, frames * frame_bytes(pcm));
    return snd_pcm_mmap_commit(pcm->handle, offset, frames);
}

static int transfer(FwPcm *pcm, size_t frames)
{
    for (size_t done = 0; done < frames;) {
        unsigned char *bytes = pcm->bytes + done * frame_bytes(pcm);
        const snd_pcm_sframes_t moved =
            pcm->plays   ? snd_pcm_writei(pcm->handle, bytes, frames - done)
            : pcm->wipes ? read_and_wipe(pcm, bytes, frames - done)
                         : snd_pcm_readi(pcm->handle, bytes, frames - done);
        if (moved <= 0) {
            return moved == 0 || moved == -EAGAIN ? -EPIPE : (int)moved;
        }
        done += (size_t)moved;
    }
    pcm->transferred_frames += frames;
    return 0;
}

int fw_pcm_write(FwPcm *pcm, const FwChannelMap *map, float *const *channels, size_t frames)
{
    const FwSampleFormat format = pcm->shape.format;
    memset(pcm->bytes, 0, frames * frame_bytes(pcm));
    for (size_t i = 0; i < map->count; i++) {
        fw_samples_encode(format, channels[i], frames,
                          pcm->bytes + map->channels[i] * fw_sample_bytes(format), frame_bytes(pcm),
                          &pcm->dither);
    }
    return transfer(pcm, frames);
}

int fw_pcm_read(FwPcm *pcm, const FwChannelMap *map, float *const *channels, size_t frames)
{
    const FwSampleFormat format = pcm->shape.format;
    /* The null plugin, and a file that has ended, leave the buffer as they find it. */
    memset(pcm->bytes, 0, frames * frame_bytes(pcm));
    const int result = transfer(pcm, frames);
    if (pcm->big_endian) {
        fw_samples_swap_bytes(format, pcm->bytes, frames * pcm->shape.channels);
    }
    fw_samples_pick(format, pcm->bytes, pcm->shape.channels, map, channels, frames);
    return result;
}

int fw_pcm_prepare(FwPcm *pcm)
{
    /* This serves after a suspension too: snd_pcm_resume() would play what the buffer held. */
    snd_pcm_drop(pcm->handle);
    pcm->transferred_frames = 0;
    return snd_pcm_prepare(pcm->handle);
}

int fw_pcm_start(FwPcm *pcm)
{
    const bool started_by_link = snd_pcm_state(pcm->handle) == SND_PCM_STATE_RUNNING;
    const int result = started_by_link ? 0 : snd_pcm_start(pcm->handle);
    pcm->clockless = snd_pcm_avail(pcm->handle) >= (snd_pcm_sframes_t)pcm->shape.buffer_frames;
    return result;
}

/** Plugins do not all report these states as errors. */
static int state_as_error(const FwPcm *pcm)
{
    switch (snd_pcm_state(pcm->handle)) {
    case SND_PCM_STATE_XRUN:
    case SND_PCM_STATE_DRAINING: /* Receivers and the loopback stop a capture so at a new rate. */
    case SND_PCM_STATE_SETUP:
        return -EPIPE;
    case SND_PCM_STATE_SUSPENDED:
        return -ESTRPIPE;
    case SND_PCM_STATE_DISCONNECTED:
        return -ENODEV;
    default:
        return 0;
    }
}

snd_pcm_sframes_t fw_pcm_available(const FwPcm *pcm)
{
    const snd_pcm_sframes_t available = snd_pcm_avail(pcm->handle);
    const int trouble = state_as_error(pcm);
    if (trouble < 0) {
        return trouble;
    }
    return available > (snd_pcm_sframes_t)pcm->shape.buffer_frames ? -EPIPE : available;
}

void fw_pcm_wait(FwPcm *const *pcms, size_t count, int doorbell, double seconds)
{
    struct pollfd descriptors[MOST_STREAMS * DESCRIPTORS_PER_STREAM + 1] = {{doorbell, POLLIN, 0}};
    unsigned starts[MOST_STREAMS + 1] = {1};
    for (size_t i = 0; i < count; i++) {
        const int added = snd_pcm_poll_descriptors(pcms[i]->handle, descriptors + starts[i],
                                                   DESCRIPTORS_PER_STREAM);
        starts[i + 1] = starts[i] + (added > 0 ? (unsigned)added : 0);
    }
    const struct timespec timeout = {(time_t)seconds, (long)(1e9 * (seconds - floor(seconds)))};
    if (ppoll(descriptors, starts[count], &timeout, NULL) == 0) {
        return;
    }
    /* Plugins clear their timers and pipes in this call, so each must have it. */
    eventfd_t rings;
    bool moved = descriptors[0].revents && eventfd_read(doorbell, &rings) == 0;
    for (size_t i = 0; i < count; i++) {
        unsigned short events = 0;
        snd_pcm_poll_descriptors_revents(pcms[i]->handle, descriptors + starts[i],
                                         starts[i + 1] - starts[i], &events);
        moved = moved || events;
    }
    if (!moved) {
        usleep(FALSE_ALARM_NAP_MICROSECONDS); /* Spinning at realtime priority locks a core. */
    }
}
