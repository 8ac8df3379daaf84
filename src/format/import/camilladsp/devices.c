#include "format/import/camilladsp/devices.h"

static bool has_rate_token(const FwYamlNode *node)
{
    return node && strstr(node->text, "$samplerate$");
}

static bool uses_rate_token(FwYamlNode *root, FwYamlNode *steps)
{
    bool uses = false;
    FwYamlNode *filters = fw_yaml_find(root, "filters");
    for (size_t i = 0; i < fw_yaml_count(filters); i++) {
        uses |= has_rate_token(
            fw_yaml_find(fw_yaml_find(&filters->items[i], "parameters"), "filename"));
    }
    for (size_t i = 0; i < fw_yaml_count(steps); i++) {
        const FwYamlNode *names = fw_yaml_find(&steps->items[i], "names");
        uses |= has_rate_token(fw_yaml_find(&steps->items[i], "name"));
        for (size_t k = 0; k < fw_yaml_count(names); k++) {
            uses |= has_rate_token(&names->items[k]);
        }
    }
    return uses;
}

/** A configuration with the token is made for any rate. Any other is converted from its own. */
static void choose_rate(FwPipeline *pipeline, FwYamlNode *devices, bool has_token)
{
    FwYamlNode *stated = fw_yaml_find(devices, "samplerate");
    const double given_hz = pipeline->import->options->rate_hz;
    pipeline->rate_is_known = stated || given_hz > 0;
    if (given_hz > 0 && (!stated || has_token)) {
        pipeline->rate_hz = given_hz;
    } else if (stated) {
        pipeline->rate_hz =
            (double)fw_yaml_as_whole(pipeline->faults, stated, FW_MIN_RATE_HZ, FW_MAX_RATE_HZ);
    } else {
        pipeline->rate_hz = FW_USUAL_RATE_HZ;
    }
}

/** Version 4 renamed the sample formats: S32LE became S32_LE, or S32 on some systems. */
static FwCamillaVersion version_by_format(FwYamlNode *mapping)
{
    const FwYamlNode *format = fw_yaml_find(mapping, "format");
    if (!format || fw_yaml_is(format, "TEXT")) {
        return FW_CAMILLA_UNSHOWN;
    }
    return strstr(format->text, "LE") && !strchr(format->text, '_') ? FW_CAMILLA_UP_TO_3
                                                                    : FW_CAMILLA_FROM_4;
}

static FwCamillaVersion version_by_device(FwYamlNode *device)
{
    const FwYamlNode *type = fw_yaml_find(device, "type");
    return fw_yaml_is(type, "PipeWire") || fw_yaml_is(type, "Asio") ? FW_CAMILLA_FROM_4
                                                                    : version_by_format(device);
}

static FwCamillaVersion guess_version(FwYamlNode *root, FwYamlNode *steps)
{
    FwYamlNode *devices = fw_yaml_find(root, "devices");
    FwYamlNode *filters = fw_yaml_find(root, "filters");
    FwCamillaVersion version = version_by_device(fw_yaml_find(devices, "capture"));
    version = version ? version : version_by_device(fw_yaml_find(devices, "playback"));
    for (size_t i = 0; !version && i < fw_yaml_count(filters); i++) {
        FwYamlNode *parameters = fw_yaml_find(&filters->items[i], "parameters");
        version = fw_yaml_is(fw_yaml_find(parameters, "unit"), "us")
                      ? FW_CAMILLA_FROM_4
                      : version_by_format(parameters);
    }
    for (size_t i = 0; !version && i < fw_yaml_count(steps); i++) {
        version = fw_yaml_find(&steps->items[i], "channel") ? FW_CAMILLA_UP_TO_3 : version;
    }
    return version;
}

static size_t channels_up_to(FwFaults *faults, FwYamlNode *channel, size_t count)
{
    const size_t index = fw_yaml_as_whole(faults, channel, 0, FW_MAX_CHANNELS - 1);
    return channel ? fw_max_size(count, fw_max_size(index + 1, 2)) : count;
}

/** Filters that name no channel make a profile of one, which applies to every channel. */
static size_t infer_input_count(FwFaults *faults, FwYamlNode *root, FwYamlNode *steps)
{
    size_t count = 1;
    for (size_t i = 0; i < fw_yaml_count(steps); i++) {
        FwYamlNode *step = &steps->items[i];
        const FwYamlNode *name = fw_yaml_find(step, "name");
        FwYamlNode *mixer = name ? fw_yaml_find(fw_yaml_find(root, "mixers"), name->text) : NULL;
        if (mixer && !fw_yaml_switch(faults, step, "bypassed")) {
            return fw_yaml_whole(faults, fw_yaml_find(mixer, "channels"), "in", 1, FW_MAX_CHANNELS);
        }
        FwYamlNode *list = fw_yaml_find(step, "channels");
        count = channels_up_to(faults, fw_yaml_find(step, "channel"), count);
        for (size_t k = 0; k < fw_yaml_count(list); k++) {
            count = channels_up_to(faults, &list->items[k], count);
        }
    }
    FwYamlNode *playback = fw_yaml_find(fw_yaml_find(root, "devices"), "playback");
    return fw_yaml_as_whole(faults, fw_yaml_find(playback, "channels"), count, FW_MAX_CHANNELS);
}

static void read_device(FwYamlNode *mapping, FwDevice *device)
{
    const FwYamlNode *type = fw_yaml_find(mapping, "type");
    const FwYamlNode *name = fw_yaml_find(mapping, "device");
    name = name ? name : fw_yaml_find(mapping, "filename");
    if (fw_yaml_is(type, "Alsa") && name) {
        fw_device_set(device, FW_DEVICE_ALSA, "%s", name->text);
    } else if (fw_yaml_is(type, "Jack") || fw_yaml_is(type, "PipeWire")) {
        fw_device_set_links(device, NULL, 0);
    } else if (type) {
        fw_device_set(device, FW_DEVICE_FOREIGN, "%s%s%s", type->text, name ? " " : "",
                      name ? name->text : "");
    }
}

void fw_camilla_read_devices(FwPipeline *pipeline, FwYamlNode *root, FwYamlNode *steps)
{
    FwFaults *faults = pipeline->faults;
    FwYamlNode *mapping = fw_yaml_optional(faults, root, "devices", FW_YAML_MAPPING);
    FwYamlNode *capture = fw_yaml_optional(faults, mapping, "capture", FW_YAML_MAPPING);
    FwYamlNode *channels = fw_yaml_find(capture, "channels");
    choose_rate(pipeline, mapping, uses_rate_token(root, steps));
    pipeline->version = guess_version(root, steps);
    pipeline->input_count = channels ? fw_yaml_as_whole(faults, channels, 1, FW_MAX_CHANNELS)
                                     : infer_input_count(faults, root, steps);

    FwDevices *devices = &pipeline->import->devices;
    read_device(capture, &devices->capture);
    read_device(fw_yaml_optional(faults, mapping, "playback", FW_YAML_MAPPING), &devices->playback);
    devices->period_frames =
        fw_yaml_as_whole(faults, fw_yaml_find(mapping, "chunksize"), 0, INT32_MAX);
    devices->max_volume_db = fw_yaml_number_or(faults, mapping, "volume_limit", 0);
    if (devices->max_volume_db < 0) {
        fw_yaml_warn(faults, fw_yaml_find(mapping, "volume_limit"),
                     "the volume_limit is no part of a profile; before you play, put max-volume = "
                     "%g under [daemon] in the configuration",
                     devices->max_volume_db);
    }
}

void fw_camilla_check_playback(FwPipeline *pipeline, FwYamlNode *root)
{
    FwYamlNode *channels =
        fw_yaml_find(fw_yaml_find(fw_yaml_find(root, "devices"), "playback"), "channels");
    const size_t count = fw_yaml_as_whole(pipeline->faults, channels, 1, FW_MAX_CHANNELS);
    if (channels && count != pipeline->channel_count) {
        fw_fault(pipeline->faults, channels->line,
                 "the playback device has %zu channels, but the pipeline ends with %zu", count,
                 pipeline->channel_count);
    }
}
