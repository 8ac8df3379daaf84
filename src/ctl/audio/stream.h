/* Keeps the sound going: waits for the server or the card, and starts afresh when it is lost. */
#pragma once

#include "ctl/audio/active_profile.h"
#include "ctl/audio/callback.h"
#include "ctl/audio/connection.h"
#include "ctl/audio/mixer.h"
#include "ctl/task.h"

typedef struct FwStream FwStream;

typedef enum FwStreamEvent {
    FW_STREAM_CHANGED, /**< Its status has. */
    FW_STREAM_LOST,    /**< It has stopped running, and the status says why. */
    FW_STREAM_CLOSED,  /**< The audio thread has let go of all that it was given. */
} FwStreamEvent;

/** All of these outlive the stream. */
typedef struct FwStreamParts {
    FwLoop *loop;
    FwTasks *tasks;
    FwTasks *host_tasks;
    const FwConfig *config; /**< Read at each start. */
    FwActiveProfile *profile;
    FwMixer *mixer;
    FwAudioStatus *status; /**< The stream's to write. */
    void (*listener)(void *context, FwStreamEvent event);
    void *context;
} FwStreamParts;

/** Begins to look for the server or the card. */
FwStream *fw_stream_new(const FwStreamParts *parts);

/** Closes the host for good, and waits for that. False if it hangs: then nothing may be freed. */
bool fw_stream_stop(FwStream *stream);
void fw_stream_free(FwStream *stream);

/** Closes the host, as if it had been lost for this reason, and opens it again. */
void fw_stream_restart(FwStream *stream, const char *reason);

/** Call it whenever the profile may have changed. `silent` is the profile's own status. */
void fw_stream_follow_profile(FwStream *stream, bool silent);

/** Brings the status, and the latency that the host reports, up to date. */
void fw_stream_refresh_status(FwStream *stream);

/** About once a second. */
void fw_stream_tidy(FwStream *stream);

/** NULL unless it is running. */
FwEngine *fw_stream_engine(const FwStream *stream);

/** NULL unless the audio thread may be calling it, as it may while a host closes. */
FwCallback *fw_stream_callback(const FwStream *stream);

/** On while a job needs the microphone. */
void fw_stream_set_listening(FwStream *stream, bool listening);

/** Why the microphone did not open for it, or NULL. */
const char *fw_stream_mic_trouble(const FwStream *stream);

/** While on, a microphone with its own clock is resampled at a fixed ratio. */
void fw_stream_set_recording(FwStream *stream, bool recording);

/** Asks the host's thread, which answers later, or never if it hangs. */
void fw_stream_list_devices(FwStream *stream, FwEndpointsListener *listener, void *context);
