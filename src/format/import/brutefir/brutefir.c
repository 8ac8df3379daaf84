#include "format/import/brutefir/brutefir.h"

#include "format/import/brutefir/coefficients.h"
#include "format/import/brutefir/ports.h"
#include "format/import/flow/collapse.h"

enum {
    MOST_FILTERS = 256 /**< As in BruteFIR. */
};

typedef struct Filter {
    FwTokens block;
    FwFlowSignal signal; /**< What comes out of it. */
    bool has_run;
} Filter;

typedef struct Reader {
    FwFaults faults;
    FwBrutefirSettings settings;
    FwBrutefirCoefficients sets;
    FwBrutefirPorts inputs;
    FwBrutefirPorts outputs;
    FwFlowGraph *graph;
    FwFlowSignal from_inputs[FW_BRUTEFIR_MAX_NAMES];
    FwFlowSignal to_outputs[FW_BRUTEFIR_MAX_NAMES];
    const FwToken *filter_names[MOST_FILTERS];
    Filter filters[MOST_FILTERS];
    size_t filter_count;
} Reader;

/** An item of a list such as `"left"/6/-1, 2//0.5`: a name, an attenuation in dB and a factor. */
typedef struct Link {
    size_t index;
    double factor;
} Link;

typedef struct Links {
    FwTokens rest;
    const FwToken *const *names;
    size_t count;
    const char *what;
} Links;

static bool take_link(Links *links, Link *link)
{
    FwTokens *rest = &links->rest;
    if (!fw_tokens_remain(rest)) {
        return false;
    }
    const FwToken *name = fw_tokens_name(rest);
    *link =
        (Link){fw_tokens_look_up(rest->faults, name, links->names, links->count, links->what), 1};
    if (fw_tokens_take_mark(rest, "/")) {
        const bool is_factor_only = fw_tokens_take_mark(rest, "/");
        link->factor = is_factor_only ? 1 : fw_db_to_gain(-fw_tokens_number(rest));
        link->factor *=
            is_factor_only || fw_tokens_take_mark(rest, "/") ? fw_tokens_number(rest) : 1;
    }
    if (!fw_tokens_take_mark(rest, ",")) {
        fw_tokens_end(rest);
    }
    return !rest->faults->any;
}

/** `field` is "from_inputs" or "to_outputs", which were once just "inputs" and "outputs". */
static Links port_links(const Filter *filter, const char *field, const FwBrutefirPorts *ports,
                        const char *what)
{
    const FwTokens list = fw_tokens_field(filter->block, field);
    return (Links){list.next ? list : fw_tokens_field(filter->block, strchr(field, '_') + 1),
                   ports->names, ports->count, what};
}

static Links filter_links(const Reader *reader, const Filter *filter, const char *field)
{
    return (Links){fw_tokens_field(filter->block, field), reader->filter_names,
                   reader->filter_count, "filter"};
}

static void read_filters(Reader *reader, FwTokens file)
{
    while (fw_tokens_remain(&file)) {
        FwTokens structure = fw_tokens_statement(&file);
        if (!fw_tokens_take(&structure, FW_TOKEN_WORD, "filter") &&
            !fw_tokens_take(&structure, FW_TOKEN_WORD, "route")) {
            continue;
        }
        const size_t index = reader->filter_count;
        if (index == MOST_FILTERS) {
            fw_fault(file.faults, structure.line, "over the limit of %d filters", MOST_FILTERS);
            return;
        }
        reader->filter_names[index] = fw_tokens_declare(&structure, reader->filter_names, index);
        reader->filters[index].block = fw_tokens_block(&structure);
        reader->filter_count++;
        fw_tokens_end(&structure);
        fw_tokens_check_fields(reader->filters[index].block,
                               "from_inputs inputs from_filters to_outputs outputs to_filters "
                               "coeff delay process crossfade ");
    }
}

static bool names_filter(const Reader *reader, const Filter *filter, const char *field,
                         size_t index)
{
    Links links = filter_links(reader, filter, field);
    for (Link link; take_link(&links, &link);) {
        if (link.index == index) {
            return true;
        }
    }
    return false;
}

/** A link between filters is written at both its ends. */
static void check_links(Reader *reader, const char *field, const char *other_field)
{
    for (size_t i = 0; i < reader->filter_count; i++) {
        Links links = filter_links(reader, &reader->filters[i], field);
        for (Link link; take_link(&links, &link);) {
            if (!names_filter(reader, &reader->filters[link.index], other_field, i)) {
                fw_fault(&reader->faults, links.rest.line,
                         "the filter \"%.60s\" does not have this one in its %s",
                         reader->filter_names[link.index]->text, other_field);
            }
        }
    }
}

static bool is_ready(const Reader *reader, const Filter *filter)
{
    if (filter->has_run) {
        return false;
    }
    Links sources = filter_links(reader, filter, "from_filters");
    for (Link link; take_link(&sources, &link);) {
        if (!reader->filters[link.index].has_run) {
            return false;
        }
    }
    return true;
}

/** A delay of some blocks pushes as many of the filter's last blocks out. */
static void convolve(Reader *reader, Filter *filter)
{
    const FwBrutefirSettings *settings = &reader->settings;
    const int stated = fw_tokens_whole_field(filter->block, "delay", INT32_MIN, INT32_MAX, 0);
    if (stated > 0) {
        fw_brutefir_need_length(settings, filter->block);
    }
    const size_t blocks = stated > 0 ? fw_min_size((size_t)stated, settings->block_count - 1) : 0;
    FwTokens field = fw_tokens_field(filter->block, "coeff");
    if (!field.next) {
        fw_fault(&reader->faults, field.line, "this filter has no coeff; -1 stands for none");
    }
    const FwToken *name = fw_tokens_name(&field);
    fw_tokens_end(&field);
    if (name->kind != FW_TOKEN_NUMBER || name->number >= 0) {
        fw_brutefir_convolve(settings, &reader->sets, name, settings->block_count - blocks,
                             reader->graph, &filter->signal);
    }
    FwError cause;
    if (!fw_flow_delay(reader->graph, &filter->signal, (double)(blocks * settings->block_frames),
                       &cause)) {
        fw_fault_from(&reader->faults, filter->block.line, &cause);
    }
}

static void run_filter(Reader *reader, Filter *filter)
{
    Links inputs = port_links(filter, "from_inputs", &reader->inputs, "input");
    Links sources = filter_links(reader, filter, "from_filters");
    Links outputs = port_links(filter, "to_outputs", &reader->outputs, "output");
    if (!(inputs.rest.next || sources.rest.next) ||
        !(outputs.rest.next || fw_tokens_field(filter->block, "to_filters").next)) {
        fw_fault(&reader->faults, filter->block.line, "this filter lacks inputs or outputs");
    }
    Link link;
    while (take_link(&inputs, &link)) {
        fw_flow_mix(reader->graph, &filter->signal, reader->from_inputs[link.index], link.factor);
    }
    while (take_link(&sources, &link)) {
        fw_flow_mix(reader->graph, &filter->signal, reader->filters[link.index].signal,
                    link.factor);
    }
    convolve(reader, filter);
    while (take_link(&outputs, &link)) {
        fw_flow_mix(reader->graph, &reader->to_outputs[link.index], filter->signal, link.factor);
    }
    filter->has_run = true;
}

/** Each runs once all that feed it have. */
static void run_filters(Reader *reader)
{
    for (bool any_ran = true; any_ran && !reader->faults.any;) {
        any_ran = false;
        for (size_t i = 0; i < reader->filter_count; i++) {
            if (is_ready(reader, &reader->filters[i])) {
                run_filter(reader, &reader->filters[i]);
                any_ran = true;
            }
        }
    }
    for (const Filter *each = reader->filters; each < reader->filters + reader->filter_count;
         each++) {
        if (!each->has_run) {
            fw_fault(&reader->faults, each->block.line,
                     "the filters that feed this one form a loop");
        }
    }
}

static void pass_ports(Reader *reader, const FwBrutefirPorts *ports, FwFlowSignal *signals)
{
    for (size_t i = 0; i < ports->count && !reader->faults.any; i++) {
        FwError cause;
        if (!fw_brutefir_pass_port(&reader->settings, ports, i, reader->graph, &signals[i],
                                   &cause)) {
            fw_fault_from(&reader->faults, ports->names[i]->line, &cause);
        }
    }
}

static FwProfile *build(Reader *reader)
{
    for (size_t i = 0; i < reader->inputs.count; i++) {
        reader->from_inputs[i] = fw_flow_input(reader->graph, reader->inputs.items[i].channel);
    }
    pass_ports(reader, &reader->inputs, reader->from_inputs);
    check_links(reader, "from_filters", "to_filters");
    check_links(reader, "to_filters", "from_filters");
    run_filters(reader);
    pass_ports(reader, &reader->outputs, reader->to_outputs);
    FwFlowSignal outputs[FW_MAX_CHANNELS] = {0};
    for (size_t i = 0; i < reader->outputs.count; i++) {
        fw_flow_mix(reader->graph, &outputs[reader->outputs.items[i].channel],
                    reader->to_outputs[i], 1);
    }
    return reader->faults.any
               ? NULL
               : fw_flow_collapse(reader->graph, reader->faults.name, reader->inputs.channel_count,
                                  outputs, reader->outputs.channel_count, reader->faults.error);
}

FwProfile *fw_brutefir_import(FwImport *import, FwError *error)
{
    FW_SCRATCH(scratch);
    Reader *reader = FW_TAKE(&scratch, Reader, 1);
    reader->faults = (FwFaults){.name = import->source->name, .error = error};
    const FwTokens file = fw_tokens_parse(&scratch, &import->source->bytes, &reader->faults);
    reader->settings = fw_brutefir_settings(import, file);
    fw_brutefir_read_coefficients(file, &reader->sets);
    fw_brutefir_read_ports(file, "input", &reader->inputs, &import->devices.capture);
    fw_brutefir_read_ports(file, "output", &reader->outputs, &import->devices.playback);
    read_filters(reader, file);

    reader->graph = fw_flow_new(reader->settings.rate_hz);
    FwProfile *profile = reader->faults.any ? NULL : build(reader);
    fw_flow_free(reader->graph);
    return profile;
}
