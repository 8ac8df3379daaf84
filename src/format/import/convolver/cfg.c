#include "format/import/convolver/cfg.h"

#include "format/import/filter_file.h"
#include "format/import/flow/collapse.h"
#include "format/text/cfg_header.h"
#include "format/text/faults.h"

#include <stdlib.h>

typedef struct Reader {
    const FwText *text;
    FwFileStore store;
    FwFaults faults;
    FwCfgHeader header;
    size_t next; /**< The index of the line that comes next. */
    size_t line; /**< The number of the last that was taken. */
    FwBus inputs;
    FwFlowSignal outputs[FW_MAX_CHANNELS];
} Reader;

typedef struct Numbers {
    double values[FW_MAX_CHANNELS];
    size_t count;
} Numbers;

/** NULL at the end. */
static const FwLine *peek(Reader *reader)
{
    reader->next = fw_cfg_next_line(reader->text, reader->next);
    return reader->next < reader->text->count ? &reader->text->lines[reader->next] : NULL;
}

static const FwLine *take_line(Reader *reader, const char *what)
{
    const FwLine *line = peek(reader);
    if (!line) {
        fw_fault(&reader->faults, reader->line, "the file ends where %s should follow", what);
        return NULL;
    }
    reader->next++;
    reader->line = line->number;
    return line;
}

static Numbers take_numbers(Reader *reader, const char *what)
{
    Numbers numbers = {0};
    const FwLine *line = take_line(reader, what);
    numbers.count = line ? fw_cfg_numbers(line, numbers.values, FW_MAX_CHANNELS) : 0;
    if (line && numbers.count == 0) {
        fw_fault(&reader->faults, line->number, "expected %s at \"%.*s\"", what, FW_QUOTE(line));
    }
    return numbers;
}

static Numbers take_delays(Reader *reader, size_t count)
{
    const Numbers delays_ms = take_numbers(reader, "a delay in ms for each channel");
    if (delays_ms.count != count) {
        fw_fault(&reader->faults, reader->line, "there are %zu delays for %zu channels",
                 delays_ms.count, count);
    }
    return delays_ms;
}

/** Convolver works in single precision, and drops the fraction of a frame. */
static void delay(Reader *reader, size_t line, const Numbers *delays_ms, FwFlowSignal *signals)
{
    for (size_t i = 0; i < delays_ms->count && !reader->faults.any; i++) {
        const float ms = (float)fw_clamp(delays_ms->values[i], -INT32_MAX, INT32_MAX);
        const double frames = floor((double)((float)reader->header.rate_hz * ms) / 1000);
        FwError cause;
        if (!fw_flow_delay(reader->inputs.graph, &signals[i], frames, &cause)) {
            fw_fault_from(&reader->faults, line, &cause);
        }
    }
}

/** In -1.25, the channel is 1 and the factor -0.25. A fraction of 0 stands for a factor of 1. */
static double split(Reader *reader, double value, size_t count, size_t *channel)
{
    double whole;
    const double fraction = modf(fabs(value), &whole);
    if (whole >= (double)count) {
        fw_fault(&reader->faults, reader->line, "there is no channel %.0f; the last is %zu", whole,
                 count - 1);
    }
    *channel = whole < (double)count ? (size_t)whole : 0;
    return copysign(fraction == 0 ? 1 : fraction, value);
}

static void convolve(Reader *reader, const FwLine *name, size_t channel, FwFlowSignal *signal)
{
    FwNamedFile file = {0};
    FwAudio taps = {0};
    FwFir fir;
    FwError cause;
    if (reader->store.read(reader->store.context, name->original, &file, &cause) &&
        fw_filter_file_recognise(&file, &taps, &cause) &&
        fw_filter_file_channel(&taps, channel, 0, &fir, &cause) &&
        fw_flow_filter(reader->inputs.graph, signal, fw_stage_fir(fir.taps, fir.count), &cause)) {
        if (taps.rate_hz > 0 && taps.rate_hz != reader->header.rate_hz) {
            fw_fault(&reader->faults, name->number,
                     "the file is at %.0f Hz, but the first line says %.0f Hz", taps.rate_hz,
                     reader->header.rate_hz);
        }
    } else {
        fw_fault_from(&reader->faults, name->number, &cause);
    }
    fw_audio_free(&taps);
    free(file.bytes.data);
}

/** Four lines: a file, its channel, the inputs that are summed, and the outputs that get it. */
static void read_path(Reader *reader)
{
    FwFlowGraph *graph = reader->inputs.graph;
    const FwLine *name = take_line(reader, "a file's name");
    const Numbers in_file = take_numbers(reader, "the file's channel");
    const double wanted = in_file.values[0];
    if (in_file.count > 1 || wanted < 0 || wanted > INT32_MAX || wanted != round(wanted)) {
        fw_fault(&reader->faults, reader->line, "the file's channel must be one whole number");
    }
    size_t channel;
    FwFlowSignal signal = {0};
    const Numbers inputs = take_numbers(reader, "input channels such as 0.0");
    for (size_t i = 0; i < inputs.count; i++) {
        const double factor = split(reader, inputs.values[i], reader->header.input_count, &channel);
        fw_flow_mix(graph, &signal, reader->inputs.signals[channel], factor);
    }
    const Numbers outputs = take_numbers(reader, "output channels such as 0.0");
    if (!reader->faults.any) {
        convolve(reader, name, (size_t)wanted, &signal);
    }
    for (size_t i = 0; i < outputs.count; i++) {
        const double factor =
            split(reader, outputs.values[i], reader->header.output_count, &channel);
        fw_flow_mix(graph, &reader->outputs[channel], signal, factor);
    }
}

static void read_paths(Reader *reader)
{
    const FwCfgHeader *header = &reader->header;
    take_line(reader, "the first line");
    Numbers delays_ms = {0};
    if (header->delay_lines == 2) {
        delays_ms = take_delays(reader, header->input_count);
        delay(reader, reader->line, &delays_ms, reader->inputs.signals);
    }
    if (header->delay_lines > 0) {
        delays_ms = take_delays(reader, header->output_count);
    }
    const size_t delays_line = reader->line;
    do {
        read_path(reader);
    } while (!reader->faults.any && peek(reader));
    delay(reader, delays_line, &delays_ms, reader->outputs);
}

FwProfile *fw_cfg_read(const FwText *text, FwFileStore store, FwError *error)
{
    Reader reader = {text, store, .faults = {.name = text->name, .error = error}};
    if (!fw_cfg_header(text, &reader.header)) {
        fw_fault(&reader.faults, text->lines[0].number,
                 "expected a rate, the numbers of inputs and outputs and a mask, and then delays "
                 "and files");
        return NULL;
    }
    FwFlowGraph *graph = fw_flow_new(reader.header.rate_hz);
    reader.inputs = fw_bus_of_inputs(graph, reader.header.input_count);
    read_paths(&reader);
    FwProfile *profile = reader.faults.any
                             ? NULL
                             : fw_flow_collapse(graph, text->name, reader.header.input_count,
                                                reader.outputs, reader.header.output_count, error);
    fw_flow_free(graph);
    return profile;
}

static bool read_from_disk(void *import, const char *written, FwNamedFile *file, FwError *error)
{
    return fw_import_read(import, written, file, error);
}

FwProfile *fw_cfg_import(FwImport *import, FwError *error)
{
    return fw_cfg_read(&import->source->text, (FwFileStore){read_from_disk, import}, error);
}
