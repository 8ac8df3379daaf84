/*
 * The daemon's parts. Four kinds of thread meet here:
 *
 *     the loop    answers clients, and alone touches this struct
 *     errands     use the disk and build the DSP, and alone touch the selector and the store
 *     audio       is the host's callback, which runs the callback and the engine
 *     a job       is a child process at low priority, which measures, designs and verifies
 */
#pragma once

#include "ctl/audio/active_profile.h"
#include "ctl/audio/stream.h"
#include "ctl/config.h"
#include "ctl/job/job.h"
#include "ctl/job/plotter.h"
#include "ctl/net/network.h"
#include "ctl/state/autosave.h"
#include "ctl/task.h"

struct FwDaemon {
    const FwConfigSource *source;
    FwConfig config;
    FwPath state; /**< Never changes, so any thread may read it, as it may `channels`. */
    int channels;

    FwLoop *loop;
    FwErrands *errands;
    FwParameters parameters;
    FwValues values;
    FwValues published; /**< What subscribers have been told. */
    bool publishing;    /**< They are about to be told more. */
    FwPeers peers;

    FwKeeper keeper;
    FwActiveProfile *selector;
    FwPath profile_path; /**< Of the active profile in the history; empty if there is none. */
    FwPlayer player;
    FwJob job;
    FwPlotter plotter;
    FwNetwork network;
    uint64_t watched_frames; /**< How far the audio was when the watchdog was last fed. */
    bool stopping;
};

/** Runs until SIGTERM or SIGINT. Fails only if it cannot start. */
bool fw_daemon_run(const FwConfigSource *source, FwError *error);
