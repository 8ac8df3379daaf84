#include "ctl/job/services.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const double capture_poll_s = 0.02;

struct FwServices {
    FwProcessParts parts;
    const FwProcess *process;
    FwStream *stream;
    FwMixer *mixer;

    bool ducked;
    /** As the job was told them for its next or its present take. The others have no gain. */
    FwOutputPath paths[FW_MAX_CHANNELS];
    bool played; /**< So the next channel that it asks about is for another take. */
    bool path_changed;
    FwCapture *capture; /**< Outlives the job if the callback has not let go yet. */
};

/** A profile from the job, in a file in memory. */
typedef struct Handover {
    FwServices *services;
    FwActiveProfile *profile;
    int fd;
    bool audition;
    char name[FW_NAME_SIZE];
} Handover;

FwServices *fw_services_new(const FwProcessParts *parts, const FwProcess *process, FwStream *stream,
                            FwMixer *mixer)
{
    FwServices *services = FW_NEW(FwServices, 1);
    *services = (FwServices){.parts = *parts, .process = process, .stream = stream, .mixer = mixer};
    return services;
}

void fw_services_free(FwServices *services)
{
    free(services);
}

static void answer(const FwServices *services, bool granted, const FwError *error)
{
    fw_process_tell(services->process, granted ? &(FwMessage){.address = FW_IPC_OK}
                                               : FW_MESSAGE(FW_IPC_NO, FW_TEXT(error->message)));
}

static void take_back_capture(void *context)
{
    FwServices *services = context;
    FwCallback *callback = fw_stream_callback(services->stream);
    if (services->capture && !services->capture->finished && callback) {
        fw_callback_stop(callback);
        fw_loop_after(services->parts.loop, capture_poll_s, take_back_capture, services);
        return;
    }
    fw_loop_cancel(services->parts.loop, take_back_capture, services);
    fw_capture_free(services->capture);
    services->capture = NULL;
}

static void set_ducked(FwServices *services, bool ducked)
{
    FwCallback *callback = fw_stream_callback(services->stream);
    services->ducked = ducked;
    if (callback) {
        fw_callback_duck(callback, ducked);
    }
    fw_stream_set_recording(services->stream, ducked);
    fw_mixer_set_measuring(services->mixer, ducked);
}

void fw_services_release(FwServices *services)
{
    take_back_capture(services);
    set_ducked(services, false);
}

static bool check_running(const FwServices *services, FwError *error)
{
    return fw_stream_engine(services->stream) ||
           FW_FAIL(error, FW_ERR_REFUSED, "there is no audio");
}

static void duck(FwServices *services, double number)
{
    FwError error;
    const bool exists = (number >= 0 && number < services->parts.config->channels) ||
                        FW_FAIL(&error, FW_ERR_REFUSED, "the job asked for no channel there is");
    if (!exists || !check_running(services, &error)) {
        answer(services, false, &error);
        return;
    }
    const size_t channel = (size_t)number;
    if (services->played || !services->ducked) {
        memset(services->paths, 0, sizeof services->paths);
        services->played = services->path_changed = false;
    }
    const FwOutputPath path = fw_engine_output_path(fw_stream_engine(services->stream), channel);
    services->paths[channel] = path;
    if (path.gain == 0) {
        fw_error_set(&error, FW_ERR_REFUSED, "%s muted, so nothing is played; unmute it first",
                     services->parts.values->controls.trims[channel].mute ? "the channel is"
                                                                          : "flatwave is");
        answer(services, false, &error);
        return;
    }
    set_ducked(services, true);
    fw_process_tell(services->process,
                    FW_MESSAGE(FW_IPC_OK, FW_NUMBER(path.gain), FW_NUMBER(path.delay_frames)));
}

bool fw_services_check_path(FwServices *services)
{
    bool audible = true;
    for (size_t channel = 0; services->ducked && channel < FW_MAX_CHANNELS; channel++) {
        const FwOutputPath *told = &services->paths[channel];
        if (told->gain == 0) {
            continue;
        }
        const FwOutputPath path =
            fw_engine_output_path(fw_stream_engine(services->stream), channel);
        if (path.gain != told->gain || path.delay_frames != told->delay_frames) {
            services->path_changed = true;
            take_back_capture(services);
        }
        audible = audible && path.gain != 0;
    }
    return audible;
}

static bool start_capture(FwServices *services, int fd, FwError *error)
{
    take_back_capture(services);
    if (services->capture) {
        return FW_FAIL(error, FW_ERR_SYSTEM, "the audio has stalled");
    }
    services->capture = fw_capture_new(fd, (size_t)services->parts.config->channels, error);
    if (services->capture) {
        fw_stream_set_recording(services->stream, true);
        fw_callback_play(fw_stream_callback(services->stream), services->capture);
    }
    return services->capture != NULL;
}

static void play(FwServices *services, int fd)
{
    FwError error;
    services->played = true;
    if (services->ducked && services->path_changed) {
        fw_process_tell(services->process, &(FwMessage){.address = FW_IPC_PATH_CHANGED});
    } else {
        answer(services, check_running(services, &error) && start_capture(services, fd, &error),
               &error);
    }
    close(fd);
}

static bool take_profile(const Handover *handover, FwTask *task)
{
    const FwFilePath path = fw_file_path("/dev/fd/%d", handover->fd);
    return handover->audition
               ? fw_active_profile_audition(handover->profile, path.text, &task->error)
               : fw_name_check(handover->name, &task->error) &&
                     fw_active_profile_apply(handover->profile, path.text, handover->name,
                                             &task->error);
}

static void profile_taken(const Handover *handover, FwTask *task)
{
    close(handover->fd);
    answer(handover->services, task->succeeded, &task->error);
}

FW_TASK(queue_handover, Handover, take_profile, profile_taken)

static void hand_over(FwServices *services, const FwMessage *message, int fd, bool audition)
{
    Handover handover = {services, services->parts.profile, fd, audition, ""};
    snprintf(handover.name, sizeof handover.name, "%s", fw_message_text(message, 0));
    queue_handover(services->parts.tasks, FW_UNASKED, &handover);
}

bool fw_services_serve(FwServices *services, const FwMessage *message, int attachment)
{
    const char *request = message->address;
    if (strcmp(request, FW_IPC_DUCK) == 0) {
        duck(services, fw_message_number(message, 0));
    } else if (strcmp(request, FW_IPC_PLAY) == 0) {
        play(services, attachment);
    } else if (strcmp(request, FW_IPC_RELEASE) == 0) {
        fw_services_release(services);
        answer(services, true, NULL);
    } else if (strcmp(request, FW_IPC_APPLY) == 0) {
        hand_over(services, message, attachment, false);
    } else if (strcmp(request, FW_IPC_AUDITION) == 0) {
        hand_over(services, message, attachment, true);
    } else {
        return false;
    }
    return true;
}
