#include "host/alsa/duplex.h"

#include "base/clock.h"
#include "host/alsa/period.h"

enum {
    MOST_FRUITLESS_RESTARTS = 100,
    SIGHTINGS_PER_PERIOD = 4,
};

static const double LONGEST_SLEEP_SECONDS = 0.1;
static const double SHORTEST_SIGHTING_SECONDS = 0.002;
static const double STALL_SECONDS = 2;

/** Always from a full playback buffer and an empty capture buffer, and so to the same latency. */
static int restart(FwDuplex *duplex)
{
    FwLockstep *lockstep = duplex->lockstep;
    int result = lockstep ? fw_duplex_from_lockstep(duplex, fw_pcm_prepare(&lockstep->pcm)) : 0;
    result = result < 0 ? result : fw_duplex_from_dac(duplex, fw_dac_restart(&duplex->host->dac));
    if (result == 0 && lockstep) {
        result = fw_duplex_from_lockstep(duplex, fw_lockstep_start(lockstep));
    }
    fw_duplex_realign(duplex, false);
    return result;
}

/** What is still being waited for. */
typedef struct Wait {
    FwPcm *watched[3];
    size_t count;
    const char *late; /**< The name of a PCM, or NULL if the period is due. */
    double seconds;
} Wait;

/** A capture is watched all the time, so that its periods are seen as they arrive. */
static void watch_capture(Wait *wait, FwPcm *pcm, bool metered)
{
    if (!pcm) {
        return;
    }
    wait->watched[wait->count++] = pcm;
    const double period_s = (double)pcm->shape.period_frames / pcm->shape.rate_hz;
    if (metered) {
        wait->seconds =
            fmin(wait->seconds, fmax(period_s / SIGHTINGS_PER_PERIOD, SHORTEST_SIGHTING_SECONDS));
    }
}

static int look_at_lockstep(FwDuplex *duplex, double before_seconds, Wait *wait)
{
    FwAlsaHost *host = duplex->host;
    FwLockstep *lockstep = duplex->lockstep;
    const FwCaptureCondition was = lockstep->condition;
    const int ready = fw_lockstep_collect(lockstep, before_seconds, duplex->position.played,
                                          host->dac.shape.period_frames);
    if (was == FW_CAPTURE_FLOWING && !fw_duplex_is_in_step(duplex)) {
        fw_host_count_xrun(&host->base);
    } else if (was != lockstep->condition) {
        fw_host_raise(&host->base, 0);
    }
    if (ready < 0) {
        return fw_duplex_from_lockstep(duplex, ready);
    }
    if (fw_duplex_is_in_step(duplex) && !lockstep->pcm.clockless &&
        host->dac.state != FW_DAC_PLAYING) {
        *wait = (Wait){.seconds = LONGEST_SLEEP_SECONDS}; /* The capture sets the pace. */
    }
    duplex->awaits_capture = !ready && !wait->late;
    if (!ready || !fw_duplex_is_in_step(duplex)) {
        watch_capture(wait, &lockstep->pcm, true);
    }
    wait->late = duplex->awaits_capture ? lockstep->pcm.name : wait->late;
    return 0;
}

static int look_round(FwDuplex *duplex, Wait *wait)
{
    FwAlsaHost *host = duplex->host;
    FwDac *dac = &host->dac;
    const double before_seconds = fw_clock_seconds();
    const snd_pcm_sframes_t room = fw_dac_room(dac);
    if (room < 0) {
        return fw_duplex_from_dac(duplex, (int)room);
    }
    const double played = fw_dac_played(dac, (double)room);
    duplex->position = (FwPlaybackPosition){played, (double)dac->written_frames};
    *wait = (Wait){.seconds = LONGEST_SLEEP_SECONDS};
    if ((size_t)room < dac->shape.period_frames) {
        wait->late = dac->name;
        if (fw_dac_pacer(dac)) {
            wait->watched[wait->count++] = fw_dac_pacer(dac);
        } else {
            wait->seconds = (double)(dac->shape.period_frames - (size_t)room) / dac->shape.rate_hz;
        }
    }
    const int result = duplex->lockstep ? look_at_lockstep(duplex, before_seconds, wait) : 0;
    FwCaptureStream *music = &host->source.stream;
    FwPcm *pcm = fw_capture_stream_collect(music, played);
    watch_capture(wait, pcm, pcm && music->plan.metered);
    watch_capture(wait, fw_capture_stream_collect(&host->mic.stream, played), false);
    return result;
}

static int await_period(FwDuplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    const FwPcmShape *shape = &host->dac.shape;
    if (duplex->deadline_seconds == 0) {
        duplex->deadline_seconds =
            fw_clock_seconds() + STALL_SECONDS + (double)shape->buffer_frames / shape->rate_hz;
    }
    while (!host->stopping) {
        Wait wait = {.late = NULL};
        int result = look_round(duplex, &wait);
        if (result == 0 && wait.late && fw_clock_seconds() > duplex->deadline_seconds) {
            host->failed = wait.late;
            result = -ETIMEDOUT;
        }
        if (result == 0 && wait.late) {
            fw_pcm_wait(wait.watched, wait.count, host->doorbell, wait.seconds);
        }
        fw_capture_stream_let_go(&host->source.stream);
        fw_capture_stream_let_go(&host->mic.stream);
        if (result < 0 || !wait.late) {
            return result;
        }
    }
    return -ECANCELED;
}

static int cycle(FwDuplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    if (host->dac.state == FW_DAC_READY) {
        const int result = fw_duplex_from_dac(duplex, fw_dac_resume(&host->dac));
        fw_duplex_realign(duplex, true);
        fw_host_raise(&host->base, 0);
        return result;
    }
    if (host->dac.state == FW_DAC_OPENING && host->music == FW_MUSIC_PIPE && !host->stopping) {
        fw_pcm_wait(NULL, 0, host->doorbell, LONGEST_SLEEP_SECONDS); /* A pipe can wait for it. */
        return 0;
    }
    int result = await_period(duplex);
    result = result < 0 ? result : fw_duplex_run_period(duplex);
    if (result == 0) {
        duplex->deadline_seconds = 0;
        duplex->restarts = 0;
    }
    return result;
}

static int recover(FwDuplex *duplex, int trouble)
{
    if (trouble == -ESTRPIPE) {
        duplex->resumed = true;
    } else if (trouble == -EPIPE) {
        /* With a short buffer, a capture that is late shows here before it does in its meter. */
        if (duplex->awaits_capture && fw_duplex_is_in_step(duplex)) {
            fw_lockstep_fall_out(duplex->lockstep);
        }
        fw_host_count_xrun(&duplex->host->base);
    }
    duplex->broken = true;
    duplex->restarts++;
    return restart(duplex);
}

static bool is_curable(int result)
{
    return result == -EPIPE || result == -ESTRPIPE || result == FW_BACK_IN_STEP;
}

void *fw_duplex_run(void *context)
{
    FwAlsaHost *host = context;
    FwDuplex duplex = {host, .lockstep = host->music == FW_MUSIC_LOCKSTEP ? &host->lockstep : NULL};
    int result = restart(&duplex);
    while (result == 0 || (is_curable(result) && duplex.restarts < MOST_FRUITLESS_RESTARTS)) {
        result = result == 0 ? cycle(&duplex) : recover(&duplex, result);
    }
    if (host->dac.state == FW_DAC_PLAYING) {
        snd_pcm_drop(host->dac.pcm.handle);
    }
    if (!host->stopping) {
        host->failure = result;
        fw_host_raise(&host->base, result == FW_NEVER_IN_STEP ? FW_HOST_RATE : FW_HOST_LOST);
    }
    return NULL;
}
