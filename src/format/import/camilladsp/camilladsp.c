#include "format/import/camilladsp/camilladsp.h"

#include "format/import/camilladsp/biquads.h"
#include "format/import/camilladsp/coefficients.h"
#include "format/import/camilladsp/delays.h"
#include "format/import/camilladsp/devices.h"
#include "format/import/camilladsp/levels.h"
#include "format/import/flow/collapse.h"

enum {
    /** Values in all the definitions that the steps use, each as often as it is used. */
    MOST_WEIGHT = 8 * FW_MAX_TAPS,
    /** What looking a definition up counts as. */
    LOOK_UP_WEIGHT = 256,
};

static const FwCamillaType filter_types[] = {
    {"Biquad", fw_camilla_biquad},    {"BiquadCombo", fw_camilla_biquad_combo},
    {"Conv", fw_camilla_convolution}, {"DiffEq", fw_camilla_difference_equation},
    {"Delay", fw_camilla_delay},      {"Gain", fw_camilla_fixed_gain},
    {"Volume", fw_camilla_volume},    {"Loudness", fw_camilla_loudness},
    {"Dither", fw_camilla_dither},    {"Limiter", fw_camilla_limiter},
    {"Clipper", fw_camilla_limiter},  {"LookaheadLimiter", fw_camilla_limiter},
};

static const FwCamillaType processor_types[] = {
    {"RACE", fw_camilla_race},
    {"Compressor", fw_camilla_compressor},
    {"NoiseGate", fw_camilla_noise_gate},
    {"LookaheadLimiter", fw_camilla_limiter},
};

typedef struct Reader {
    FwPipeline pipeline;
    FwFaults faults;
    FwYamlNode *root;
    size_t weight;
} Reader;

/** What `name` stands for under the key `section`. NULL after a fault. */
static FwYamlNode *look_up(Reader *reader, const char *section, FwYamlNode *name)
{
    FwFaults *faults = &reader->faults;
    if (faults->any || !fw_yaml_as(faults, name, FW_YAML_SCALAR)) {
        return NULL;
    }
    char key[PATH_MAX];
    fw_pipeline_expand(&reader->pipeline, name, key);
    FwYamlNode *definitions = fw_yaml_optional(faults, reader->root, section, FW_YAML_MAPPING);
    FwYamlNode *definition = fw_yaml_optional(faults, definitions, key, FW_YAML_MAPPING);
    if (!definition) {
        fw_fault(faults, name->line, "\"%.60s\" is not among the %s", key, section);
        return NULL;
    }
    reader->weight += LOOK_UP_WEIGHT + definition->weight;
    if (reader->weight > MOST_WEIGHT) {
        fw_fault(faults, name->line, "the pipeline is longer than the limit");
    }
    return faults->any ? NULL : definition;
}

static void run_definition(Reader *reader, FwYamlNode *definition, const FwCamillaType *type)
{
    FwYamlNode *parameters =
        fw_yaml_optional(&reader->faults, definition, "parameters", FW_YAML_MAPPING);
    FwYamlNode none = {FW_YAML_MAPPING, "parameters", "", .line = definition->line};
    fw_camilla_check_keys(&reader->faults, definition);
    if (type && !reader->faults.any) {
        type->read(&reader->pipeline, definition, parameters ? parameters : &none);
    }
}

/** Up to version 2 a step has one `channel`. Later it has a list, or null for all. */
static uint64_t read_selection(Reader *reader, FwYamlNode *step)
{
    FwFaults *faults = &reader->faults;
    const size_t count = reader->pipeline.channel_count;
    FwYamlNode *list = fw_yaml_optional(faults, step, "channels", FW_YAML_SEQUENCE);
    FwYamlNode *one = list ? NULL : fw_yaml_find(step, "channel");
    if (!list) {
        return one ? fw_channel_bit(fw_yaml_as_whole(faults, one, 0, count - 1))
                   : fw_first_channels(count);
    }
    uint64_t selected = 0;
    for (size_t i = 0; i < list->count; i++) {
        const size_t channel = fw_yaml_as_whole(faults, &list->items[i], 0, count - 1);
        if (selected & fw_channel_bit(channel)) {
            fw_fault(faults, list->line, "channel %zu is there twice", channel);
        }
        selected |= fw_channel_bit(channel);
    }
    return selected;
}

static void run_filters(Reader *reader, FwYamlNode *step)
{
    FwFaults *faults = &reader->faults;
    reader->pipeline.bus.selected = read_selection(reader, step);
    FwYamlNode *names = fw_yaml_need(faults, step, "names", FW_YAML_SEQUENCE);
    for (size_t i = 0; i < fw_yaml_count(names); i++) {
        FwYamlNode *filter = look_up(reader, "filters", &names->items[i]);
        if (filter) {
            FwYamlNode *type = fw_yaml_need(faults, filter, "type", FW_YAML_SCALAR);
            run_definition(reader, filter, FW_YAML_CHOICE(faults, type, filter_types));
        }
    }
}

static void run_processor(Reader *reader, FwYamlNode *step)
{
    FwFaults *faults = &reader->faults;
    FwYamlNode *processor =
        look_up(reader, "processors", fw_yaml_need(faults, step, "name", FW_YAML_SCALAR));
    if (processor) {
        FwYamlNode *type = fw_yaml_need(faults, processor, "type", FW_YAML_SCALAR);
        run_definition(reader, processor, FW_YAML_CHOICE(faults, type, processor_types));
    }
}

/** Mappings to one channel add up, as they did until version 4 forbade them. */
static void mix_mapping(FwPipeline *pipeline, FwYamlNode *mapping, FwFlowSignal *mixed,
                        size_t count)
{
    FwFaults *faults = pipeline->faults;
    FwFlowSignal *sum = &mixed[fw_yaml_whole(faults, mapping, "dest", 0, count - 1)];
    const bool is_muted = fw_yaml_switch(faults, mapping, "mute");
    FwYamlNode *sources = fw_yaml_need(faults, mapping, "sources", FW_YAML_SEQUENCE);
    for (size_t i = 0; i < fw_yaml_count(sources); i++) {
        FwYamlNode *source = fw_yaml_as(faults, &sources->items[i], FW_YAML_MAPPING);
        const size_t from =
            fw_yaml_whole(faults, source, "channel", 0, pipeline->channel_count - 1);
        const double gain = fw_camilla_gain(faults, source);
        fw_camilla_check_keys(faults, source);
        fw_flow_mix(pipeline->bus.graph, sum, pipeline->bus.signals[from], is_muted ? 0 : gain);
    }
    fw_camilla_check_keys(faults, mapping);
}

static void run_mixer(Reader *reader, FwYamlNode *step)
{
    FwFaults *faults = &reader->faults;
    FwPipeline *pipeline = &reader->pipeline;
    FwYamlNode *mixer =
        look_up(reader, "mixers", fw_yaml_need(faults, step, "name", FW_YAML_SCALAR));
    if (!mixer) {
        return;
    }
    FwYamlNode *channels = fw_yaml_need(faults, mixer, "channels", FW_YAML_MAPPING);
    const size_t in = fw_yaml_whole(faults, channels, "in", 1, FW_MAX_CHANNELS);
    const size_t out = fw_yaml_whole(faults, channels, "out", 1, FW_MAX_CHANNELS);
    if (in != pipeline->channel_count) {
        fw_fault(faults, mixer->line, "the mixer \"%.60s\" takes %zu channels, but gets %zu",
                 mixer->key, in, pipeline->channel_count);
    }
    FwFlowSignal mixed[FW_MAX_CHANNELS] = {0};
    FwYamlNode *mappings = fw_yaml_need(faults, mixer, "mapping", FW_YAML_SEQUENCE);
    for (size_t i = 0; i < fw_yaml_count(mappings); i++) {
        mix_mapping(pipeline, fw_yaml_as(faults, &mappings->items[i], FW_YAML_MAPPING), mixed, out);
    }
    fw_camilla_check_keys(faults, mixer);
    memcpy(pipeline->bus.signals, mixed, sizeof mixed);
    pipeline->channel_count = out;
}

static void run_step(Reader *reader, FwYamlNode *step)
{
    static const struct {
        const char *name;
        void (*run)(Reader *reader, FwYamlNode *step);
    } types[] = {{"Filter", run_filters}, {"Mixer", run_mixer}, {"Processor", run_processor}};

    FwFaults *faults = &reader->faults;
    FwYamlNode *name = fw_yaml_need(faults, step, "type", FW_YAML_SCALAR);
    const __auto_type type = FW_YAML_CHOICE(faults, name, types);
    if (type && !fw_yaml_switch(faults, step, "bypassed")) {
        type->run(reader, step);
        fw_camilla_check_keys(faults, step);
    }
}

/** Without this, a pipeline that is misspelt or cut off would give a flat profile. */
static void check_sections(Reader *reader, const FwYamlNode *steps)
{
    static const char *const keys[] = {"devices", "filters",     "mixers",
                                       "title",   "description", "processors"};
    FwYamlNode *root = reader->root;
    for (size_t i = 0; i < FW_COUNT(keys); i++) {
        fw_yaml_find(root, keys[i]);
    }
    fw_yaml_check_all_read(&reader->faults, root);
    bool is_stated = false;
    for (size_t i = 0; i < root->count; i++) {
        is_stated |= strcmp(root->items[i].key, "pipeline") == 0;
    }
    const size_t defined =
        fw_yaml_count(fw_yaml_find(root, "filters")) + fw_yaml_count(fw_yaml_find(root, "mixers"));
    const bool is_whole = fw_yaml_find(fw_yaml_find(root, "devices"), "playback");
    if (fw_yaml_count(steps) == 0 && (!is_whole || (defined > 0 && !is_stated))) {
        fw_fault(&reader->faults, root->line,
                 "there is no pipeline, so no filter would play; is the file whole?");
    }
}

static FwProfile *read_root(Reader *reader)
{
    FwPipeline *pipeline = &reader->pipeline;
    FwYamlNode *steps = fw_yaml_find(reader->root, "pipeline");
    FwYamlNode one_step = {FW_YAML_SEQUENCE, "pipeline", "", .items = steps, .count = 1};
    /* REW writes its only step without a list around it. */
    steps = steps && steps->kind == FW_YAML_MAPPING && steps->count > 0 ? &one_step : steps;
    if (steps && steps->kind != FW_YAML_MAPPING) {
        fw_yaml_as(&reader->faults, steps, FW_YAML_SEQUENCE);
    }
    check_sections(reader, steps);
    fw_camilla_read_devices(pipeline, reader->root, steps);

    FwFlowGraph *graph = fw_flow_new(pipeline->rate_hz);
    pipeline->bus = fw_bus_of_inputs(graph, pipeline->input_count);
    pipeline->channel_count = pipeline->input_count;
    for (size_t i = 0; i < fw_yaml_count(steps) && !reader->faults.any; i++) {
        run_step(reader, fw_yaml_as(&reader->faults, &steps->items[i], FW_YAML_MAPPING));
    }
    fw_camilla_check_playback(pipeline, reader->root);
    FwProfile *profile = reader->faults.any
                             ? NULL
                             : fw_flow_collapse(graph, reader->faults.name, pipeline->input_count,
                                                pipeline->bus.signals, pipeline->channel_count,
                                                reader->faults.error);
    fw_flow_free(graph);
    return profile;
}

FwProfile *fw_camilladsp_import(FwImport *import, FwError *error)
{
    FW_SCRATCH(scratch);
    Reader reader = {.faults = {.name = import->source->name, .error = error}};
    reader.pipeline = (FwPipeline){.import = import, .faults = &reader.faults};
    FwYamlNode *root = fw_yaml_parse(&scratch, &import->source->bytes, &reader.faults);
    reader.root = fw_yaml_as(&reader.faults, root, FW_YAML_MAPPING);
    return reader.root ? read_root(&reader) : NULL;
}
