#include "host/alsa/duplex.h"

#include "base/clock.h"

enum {
    MOST_FRUITLESS_RESTARTS = 100
};

static const double LONGEST_SLEEP_SECONDS = 0.1;
static const double STALL_SECONDS = 2;
static const double MIC_REMINDER_SECONDS = 0.25;

typedef struct Duplex {
    FwAlsaHost *host;
    FwCaptureStream *music; /**< NULL if there is none. */
    FwCaptureStream *mic;   /**< NULL unless it is attached and started. */
    double mic_reminder_seconds;
    double deadline_seconds; /**< For the next period, restarts included. 0 until it is awaited. */
    int restarts;            /**< Since the last period. */
    bool broken;
    bool resumed;
} Duplex;

static bool is_curable(int result)
{
    return result == -EPIPE || result == -ESTRPIPE;
}

/** Notes whose error it is, should it prove fatal. */
static int from(Duplex *duplex, const FwPcm *pcm, int result)
{
    if (result < 0) {
        duplex->host->failed = pcm;
    }
    return result;
}

static void detach_mic(Duplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    memset(host->inputs[host->base.settings.inputs], 0,
           host->playback.shape.period_frames * sizeof(float));
    duplex->mic = NULL;
    duplex->broken = true;
    atomic_store(&host->mic_attached, false);
}

static void start_mic(Duplex *duplex)
{
    duplex->mic = &duplex->host->mic;
    if (fw_pcm_prepare(&duplex->mic->pcm) < 0 || fw_capture_stream_start(duplex->mic) < 0) {
        detach_mic(duplex);
    }
}

/** No trouble with the microphone stops the music. */
static int absorb_mic_trouble(Duplex *duplex, int result)
{
    if (is_curable(result)) {
        duplex->broken = true;
        start_mic(duplex);
    } else if (result < 0) {
        detach_mic(duplex);
    }
    return duplex->mic ? result > 0 : 1;
}

/** The control thread has no timer of its own to look for the microphone by. */
static void look_for_mic(Duplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    if (duplex->mic || !host->has_own_mic) {
        return;
    }
    if (atomic_load(&host->mic_attached)) {
        start_mic(duplex);
    } else if (fw_clock_seconds() > duplex->mic_reminder_seconds) {
        duplex->mic_reminder_seconds = fw_clock_seconds() + MIC_REMINDER_SECONDS;
        fw_host_raise(&host->base, 0);
    }
}

/** Always from a full playback buffer and empty capture buffers, and so to the same latency. */
static int restart(Duplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    FwPcm *playback = &host->playback;
    FwCaptureStream *music = duplex->music;
    int result = music ? from(duplex, &music->pcm, fw_pcm_prepare(&music->pcm)) : 0;
    result = result < 0 ? result : from(duplex, playback, fw_pcm_prepare(playback));
    result = result < 0 ? result : from(duplex, playback, fw_pcm_start(playback));
    if (result == 0 && music) {
        result = from(duplex, &music->pcm, fw_capture_stream_start(music));
        const bool resampled = fw_capture_stream_is_resampled(music);
        if (atomic_exchange(&host->music_is_resampled, resampled) != resampled) {
            fw_host_raise(&host->base, FW_HOST_LATENCY);
        }
    }
    duplex->mic = NULL;
    look_for_mic(duplex);
    return result;
}

/** Who is still being waited for. */
typedef struct Roll {
    FwPcm *watched[3];
    size_t count;
    FwPcm *late;
    double sleep_seconds;
} Roll;

static void note_source(Roll *roll, FwCaptureStream *source, int ready)
{
    /* A resampled source is watched all the time, so that its periods are seen as they arrive. */
    if (!ready || fw_capture_stream_is_resampled(source)) {
        roll->watched[roll->count++] = &source->pcm;
    }
    if (!ready && !roll->late) {
        roll->late = &source->pcm;
    }
}

static int call_roll(Duplex *duplex, Roll *roll)
{
    FwPcm *playback = &duplex->host->playback;
    const FwPcmShape *shape = &playback->shape;
    const snd_pcm_sframes_t room = fw_pcm_available(playback);
    if (room < 0) {
        return from(duplex, playback, (int)room);
    }
    *roll = (Roll){.sleep_seconds = LONGEST_SLEEP_SECONDS};
    if ((size_t)room < shape->period_frames) {
        roll->late = playback;
        if (playback->clockless) {
            roll->sleep_seconds = (double)(shape->period_frames - (size_t)room) / shape->rate_hz;
        } else {
            roll->watched[roll->count++] = playback;
        }
    }
    const double played =
        (double)playback->transferred_frames - (double)shape->buffer_frames + (double)room;
    if (duplex->music) {
        const int ready = fw_capture_stream_collect(duplex->music, played);
        if (ready < 0) {
            return from(duplex, &duplex->music->pcm, ready);
        }
        note_source(roll, duplex->music, ready);
    }
    if (duplex->mic) {
        const int ready =
            absorb_mic_trouble(duplex, fw_capture_stream_collect(duplex->mic, played));
        if (duplex->mic) {
            note_source(roll, duplex->mic, ready);
        }
    }
    return 0;
}

static int await_period(Duplex *duplex)
{
    const FwPcmShape *shape = &duplex->host->playback.shape;
    if (duplex->deadline_seconds == 0) {
        duplex->deadline_seconds =
            fw_clock_seconds() + STALL_SECONDS + (double)shape->buffer_frames / shape->rate_hz;
    }
    while (!atomic_load(&duplex->host->stopping)) {
        Roll roll;
        const int result = call_roll(duplex, &roll);
        if (result < 0 || !roll.late) {
            return result;
        }
        if (fw_clock_seconds() > duplex->deadline_seconds) {
            return from(duplex, roll.late, -ETIMEDOUT);
        }
        fw_pcm_wait(roll.watched, roll.count, roll.sleep_seconds);
    }
    return -ECANCELED;
}

static void report_interruption(Duplex *duplex, FwCaptureStream *source, bool carries_mic)
{
    if (source && source->interrupted) {
        source->interrupted = false;
        duplex->broken = duplex->broken || carries_mic;
        fw_host_count_xrun(&duplex->host->base);
    }
}

static int run_period(Duplex *duplex)
{
    FwAlsaHost *host = duplex->host;
    const FwHostSettings *settings = &host->base.settings;
    const bool recording = atomic_load(&host->base.recording);
    float *const *mic = &host->inputs[settings->inputs];

    FwCaptureStream *music = duplex->music;
    const bool mic_in_music = music && music->count > (size_t)settings->inputs;
    const int result =
        music ? fw_capture_stream_take(music, host->inputs, recording && mic_in_music) : 0;
    if (result < 0) {
        return from(duplex, &music->pcm, result);
    }
    if (duplex->mic) {
        absorb_mic_trouble(duplex, fw_capture_stream_take(duplex->mic, mic, recording));
    }
    report_interruption(duplex, music, mic_in_music);
    report_interruption(duplex, duplex->mic, true);

    FwPcm *playback = &host->playback;
    FwHostBlock block = {
        .inputs = (const float *const *)host->inputs,
        .mic = *mic,
        .outputs = host->outputs,
        .frames = playback->shape.period_frames,
        .broken = duplex->broken,
        .resumed = duplex->resumed,
    };
    duplex->broken = duplex->resumed = false;
    fw_host_deliver(&host->base, &block, playback->shape.rate_hz);
    return from(duplex, playback,
                fw_pcm_write(playback, host->outputs, (size_t)settings->outputs, block.frames));
}

static int recover(Duplex *duplex, int trouble)
{
    if (trouble == -ESTRPIPE) {
        duplex->resumed = true;
    } else {
        fw_host_count_xrun(&duplex->host->base);
    }
    duplex->broken = true;
    duplex->restarts++;
    return restart(duplex);
}

static int cycle(Duplex *duplex)
{
    look_for_mic(duplex);
    int result = await_period(duplex);
    result = result < 0 ? result : run_period(duplex);
    if (result == 0) {
        duplex->deadline_seconds = 0;
        duplex->restarts = 0;
    }
    return result;
}

void *fw_duplex_run(void *context)
{
    FwAlsaHost *host = context;
    Duplex duplex = {.host = host, .music = host->music.pcm.handle ? &host->music : NULL};
    int result = restart(&duplex);
    while (result == 0 || (is_curable(result) && duplex.restarts < MOST_FRUITLESS_RESTARTS)) {
        result = result == 0 ? cycle(&duplex) : recover(&duplex, result);
    }
    snd_pcm_drop(host->playback.handle);
    if (!atomic_load(&host->stopping)) {
        host->failure = result;
        fw_host_raise(&host->base, FW_HOST_LOST);
    }
    return NULL;
}
