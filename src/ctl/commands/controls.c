#include "ctl/commands/controls.h"

#include "ctl/state/curves.h"
#include "design/system/inference.h"

#include <string.h>

/** The fader's gain is the cube of its position, which is close to how loudness is heard. */
static const double fader_db_per_decade = 60;

static double fader_for(double volume_db, double max_volume_db)
{
    return volume_db <= FW_LEAST_VOLUME_DB
               ? 0
               : pow(10, (volume_db - max_volume_db) / fader_db_per_decade);
}

void fw_controls_apply(const FwControlCommands *commands)
{
    FwValues *values = commands->values;
    values->fader = fader_for(values->controls.volume_db, commands->config->max_volume_db);
    fw_mixer_set(commands->mixer, commands->config, values);
    fw_jobs_check_path(commands->jobs);
}

void fw_controls_changed(const FwControlCommands *commands)
{
    fw_controls_apply(commands);
    fw_autosave_note(commands->autosave);
}

static bool set_value(void *context, const FwCall *call, FwError *error)
{
    (void)call;
    const FwControlCommands *commands = context;
    if (!fw_config_admits(commands->config, commands->values, error)) {
        return false;
    }
    fw_controls_changed(commands);
    return true;
}

static bool set_fader(void *context, const FwCall *call, FwError *error)
{
    (void)call;
    (void)error;
    const FwControlCommands *commands = context;
    const double below_cap_db = fader_db_per_decade * log10(commands->values->fader);
    commands->values->controls.volume_db =
        fmax(commands->config->max_volume_db + below_cap_db, FW_LEAST_VOLUME_DB);
    fw_controls_changed(commands);
    return true;
}

static bool set_design_option(void *context, const FwCall *call, FwError *error)
{
    const FwControlCommands *commands = context;
    if (!set_value(context, call, error)) {
        return false;
    }
    fw_plotter_refresh(commands->plotter);
    return true;
}

static bool set_system_option(void *context, const FwCall *call, FwError *error)
{
    const FwControlCommands *commands = context;
    const FwConfig *config = commands->config;
    return fw_system_check(config->layout, &commands->values->design, (size_t)config->host.inputs,
                           (size_t)config->host.outputs, error) &&
           set_design_option(context, call, error);
}

static bool set_target(void *context, const FwCall *call, FwError *error)
{
    const FwControlCommands *commands = context;
    const FwConfig *config = commands->config;
    const char *name = commands->values->design.target;
    /* The configuration may name a file. A client may only go back to that one. */
    const bool known = strcmp(name, config->values.design.target) == 0 ||
                       (fw_name_check(name, error) &&
                        fw_target_locate(config->state, name, &(FwFilePath){""}, error));
    return known && set_design_option(context, call, error);
}

static bool set_points(void *context, const FwCall *call, FwError *error)
{
    const FwControlCommands *commands = context;
    FwCurve curve;
    const bool valid = fw_target_points_parse(commands->values->target_points, &curve, error);
    fw_curve_free(&curve);
    return valid && set_design_option(context, call, error);
}

void fw_control_commands_bind(FwControlCommands *commands, FwDispatcher *dispatcher)
{
    static const FwBinding bindings[] = {
        {"/volume/fader", set_fader},
        {"/design/target", set_target},
        {"/design/points", set_points},
        {"/design/subwoofers", set_system_option},
        {"/design/pairs", set_system_option},
        {"/design/lfe", set_system_option},
        {"/design", set_design_option},
        {"/", set_value},
        {0},
    };
    fw_dispatcher_bind(dispatcher, bindings, commands);
}
