#include "ctl/commands/controls.h"

#include "ctl/commands/actions.h"
#include "ctl/daemon.h"
#include "ctl/state/curves.h"

#include <string.h>

/** The fader's gain is the cube of its position, which is close to how loudness is heard. */
static const double fader_db_per_decade = 60;

static double fader_for(double volume_db, double max_volume_db)
{
    return volume_db <= FW_LEAST_VOLUME_DB
               ? 0
               : pow(10, (volume_db - max_volume_db) / fader_db_per_decade);
}

void fw_controls_apply(FwDaemon *daemon)
{
    const FwControls *controls = &daemon->values.controls;
    const FwConfig *config = &daemon->config;
    daemon->values.fader = fader_for(controls->volume_db, config->max_volume_db);

    FwEngine *engine = daemon->player.engine;
    if (!engine) {
        return;
    }
    const double room_db =
        config->volume_capped ? config->max_volume_db - controls->volume_db : INFINITY;
    double highest_trim_db = 0;
    for (size_t channel = 0; channel < (size_t)daemon->channels; channel++) {
        const FwTrim *trim = &controls->trims[channel];
        highest_trim_db = fmax(highest_trim_db, trim->gain_db);
        fw_engine_set_channel_gain(engine, channel, fmin(trim->gain_db, room_db));
        fw_engine_set_channel_delay(engine, channel, trim->delay_ms);
        fw_engine_set_channel_polarity(engine, channel, trim->inverted);
        fw_engine_set_channel_mute(engine, channel, trim->mute);
    }
    fw_engine_set_volume(engine, controls->volume_db);
    fw_engine_set_mute(engine, controls->mute || controls->volume_db <= FW_LEAST_VOLUME_DB ||
                                   daemon->stopping);

    /* A measurement is of the profile, so neither of these may colour it. */
    FwLoudnessSettings loudness = daemon->values.loudness;
    loudness.enabled &= !daemon->job.ducked;
    const double headroom_db = -controls->volume_db - fmax(daemon->values.status.peak_gain_db, 0);
    loudness.max_boost_db =
        fw_clamp(fmin(room_db, headroom_db) - highest_trim_db, 0, loudness.max_boost_db);
    fw_engine_set_loudness(engine, &loudness);
    fw_engine_set_bypass(engine, controls->bypass && !daemon->job.ducked);
}

void fw_controls_changed(FwDaemon *daemon)
{
    fw_controls_apply(daemon);
    fw_job_check_path(daemon);
    fw_keeper_note(daemon);
}

bool fw_act_control(const FwCall *request, FwError *error)
{
    FwDaemon *daemon = request->daemon;
    if (!fw_config_admits(&daemon->config, &daemon->values, error)) {
        return false;
    }
    fw_controls_changed(daemon);
    return true;
}

bool fw_act_fader(const FwCall *request, FwError *error)
{
    (void)error;
    FwDaemon *daemon = request->daemon;
    const double position = daemon->values.fader;
    daemon->values.controls.volume_db = fmax(
        daemon->config.max_volume_db + fader_db_per_decade * log10(position), FW_LEAST_VOLUME_DB);
    fw_controls_changed(daemon);
    return true;
}

static bool check_target(const FwCall *request, FwError *error)
{
    const FwValues *values = &request->daemon->values;
    const char *name = values->design.target;
    if (strcmp(request->parameter->address, "/design/target") == 0) {
        /* The configuration may name a file. A client may only go back to that one. */
        return strcmp(name, request->daemon->config.values.design.target) == 0 ||
               (fw_name_check(name, error) &&
                fw_target_locate(request->daemon->state.text, name, &(FwPath){""}, error));
    }
    FwCurve curve;
    const bool valid = fw_target_points_parse(values->target_points, &curve, error);
    fw_curve_free(&curve);
    return valid;
}

bool fw_act_setting(const FwCall *request, FwError *error)
{
    FwDaemon *daemon = request->daemon;
    const char *address = request->parameter->address;
    const bool is_target =
        strcmp(address, "/design/target") == 0 || strcmp(address, "/design/points") == 0;
    if ((is_target && !check_target(request, error)) || !fw_act_control(request, error)) {
        return false;
    }
    if (strncmp(address, "/design/", strlen("/design/")) == 0) {
        fw_plotter_refresh(daemon);
    }
    return true;
}
