#include "ctl/daemon.h"

#include "base/log.h"
#include "base/memory.h"
#include "ctl/api/feedback.h"
#include "ctl/commands/calibration.h"
#include "ctl/commands/controls.h"
#include "ctl/commands/positions.h"
#include "ctl/commands/profiles.h"
#include "ctl/reload.h"
#include "ctl/systemd.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

static const double tidy_interval_s = 1;
static const useconds_t fade_out_us = 80000;

static void tidy(void *context)
{
    FwDaemon *daemon = context;
    fw_network_tidy(daemon);
    fw_player_tidy(daemon);
    fw_loop_after(daemon->loop, tidy_interval_s, tidy, daemon);
}

static void take_signal(void *context, int fd, short events)
{
    (void)events;
    FwDaemon *daemon = context;
    struct signalfd_siginfo signal_info;
    if (read(fd, &signal_info, sizeof signal_info) != sizeof signal_info) {
        return;
    }
    if (signal_info.ssi_signo == SIGHUP) {
        fw_reload(daemon);
    } else {
        daemon->stopping = true;
    }
}

/** Before any thread starts, so that all inherit the mask. */
static int catch_signals(void)
{
    signal(SIGPIPE, SIG_IGN);
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGHUP);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGTERM);
    sigprocmask(SIG_BLOCK, &caught, NULL);
    return signalfd(-1, &caught, SFD_CLOEXEC | SFD_NONBLOCK);
}

static bool load_given_profile(FwDaemon *daemon, FwError *error)
{
    const char *path = daemon->config.profile;
    const char *file = basename(path);
    const char *ending = strrchr(file, '.');
    char name[FW_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(ending ? (size_t)(ending - file) : strlen(file)),
             file);
    const bool named = fw_name_check(name, NULL);
    if (fw_active_profile_load(daemon->selector, path, named ? name : "configured", error)) {
        return true;
    }
    /* It may be playing although the disk would not keep it. */
    if (fw_active_profile_status(daemon->selector).unstored) {
        fw_log_error("%s", error->message);
        return true;
    }
    return false;
}

/** No errand has run yet, so the selector is still this thread's. */
static bool restore_state(FwDaemon *daemon, FwError *error)
{
    const FwConfig *config = &daemon->config;
    if (!fw_keeper_open(daemon, error)) {
        return false;
    }
    bool lost;
    daemon->selector = fw_active_profile_new(daemon->state.text, &lost, error);
    FwLayout *layout = daemon->selector ? fw_layout_copy(config->layout, error) : NULL;
    if (!layout ||
        !fw_active_profile_set_layout(daemon->selector, layout, (size_t)config->host.inputs,
                                      (size_t)config->host.outputs, error) ||
        (config->profile[0] && !load_given_profile(daemon, error))) {
        return false;
    }
    if (lost && !config->profile[0]) {
        fw_log_error("no good profile is left, so flatwave starts muted");
        daemon->values.controls.mute = true;
        fw_keeper_note(daemon);
        fw_keeper_save(daemon);
    }
    return true;
}

static bool start(FwDaemon *daemon, FwError *error)
{
    fw_systemd_tend_memory();
    daemon->channels = daemon->config.channels;
    daemon->parameters = fw_parameters_new((size_t)daemon->channels);
    daemon->values = daemon->config.values;
    daemon->errands = fw_errands_new(daemon->loop);
    if (!daemon->errands) {
        return FW_FAIL_SYSTEM(error, "cannot start a thread");
    }
    fw_job_prepare(daemon);
    fw_plotter_prepare(daemon);
    if (!fw_network_open(daemon, error) || !restore_state(daemon, error)) {
        return false;
    }
    fw_reload_show_limits(daemon);
    fw_controls_apply(daemon);
    fw_calibration_refresh_status(daemon);
    fw_positions_refresh_status(daemon);
    const FwActiveProfileChore first_look = fw_active_profile_chore(daemon, NULL, NULL);
    fw_chore_add(&first_look.chore, sizeof first_look);
    fw_errands_wait(daemon->errands);

    fw_player_start(daemon);
    fw_feedback_start(daemon);
    tidy(daemon);
    fw_systemd_ready(daemon);
    return true;
}

static void stop(FwDaemon *daemon)
{
    daemon->stopping = true;
    fw_systemd_stopping();
    fw_controls_apply(daemon);
    fw_job_cancel(daemon, "cancelled, since flatwave is stopping");
    fw_process_kill(&daemon->plotter.process);
    if (daemon->errands) {
        fw_keeper_save(daemon);
        usleep(daemon->player.running ? fade_out_us : 0);
        fw_errands_wait(daemon->errands);
        fw_player_restart(daemon, "flatwave is stopping");
    }
    fw_errands_free(daemon->errands);
    fw_network_close(&daemon->network);
    fw_active_profile_free(daemon->selector);
    fw_keeper_close(&daemon->keeper);
    free(daemon->parameters.items);
}

static bool serve(FwDaemon *daemon, FwError *error)
{
    const int signals = catch_signals();
    daemon->loop = fw_loop_new();
    fw_loop_watch(daemon->loop, signals, POLLIN, take_signal, daemon);

    const bool started = start(daemon, error);
    while (started && !daemon->stopping) {
        fw_loop_turn(daemon->loop);
    }
    stop(daemon);
    fw_loop_free(daemon->loop);
    close(signals);
    return started;
}

bool fw_daemon_run(const FwConfigSource *source, FwError *error)
{
    FwDaemon *daemon = FW_NEW(FwDaemon, 1);
    daemon->source = source;
    bool served = false;
    if (fw_config_load(source, &daemon->config, error)) {
        daemon->state = fw_path("%s", daemon->config.state);
        const int lock = fw_state_claim(daemon->state.text, error);
        if (lock >= 0) {
            served = serve(daemon, error);
            close(lock);
        }
    }
    fw_config_free(&daemon->config);
    free(daemon);
    return served;
}
