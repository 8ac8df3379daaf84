#include "format/import/brutefir/coefficients.h"

#include "base/log.h"
#include "format/import/brutefir/equaliser.h"
#include "format/import/filter_file.h"

#include <stdlib.h>

/** Each is followed by LE, BE, or NE for the machine's own order, which is taken as LE. */
static const struct {
    const char *stem;
    FwRawFormat format;
} formats[] = {
    {"S16_", FW_RAW_S16},        {"S24_", FW_RAW_S24}, {"S24_3", FW_RAW_S24},
    {"S24_4", FW_RAW_S24_IN_32}, {"S32_", FW_RAW_S32}, {"FLOAT_", FW_RAW_F32},
    {"FLOAT64_", FW_RAW_F64},
};

void fw_brutefir_read_coefficients(FwTokens file, FwBrutefirCoefficients *sets)
{
    while (fw_tokens_remain(&file)) {
        FwTokens structure = fw_tokens_statement(&file);
        if (!fw_tokens_take(&structure, FW_TOKEN_WORD, "coeff")) {
            continue;
        }
        if (sets->count == FW_BRUTEFIR_MAX_COEFFICIENTS) {
            fw_fault(file.faults, structure.line, "over the limit of %d sets of coefficients",
                     FW_BRUTEFIR_MAX_COEFFICIENTS);
            return;
        }
        sets->names[sets->count] = fw_tokens_declare(&structure, sets->names, sets->count);
        sets->blocks[sets->count] = fw_tokens_block(&structure);
        fw_tokens_end(&structure);
        fw_tokens_check_fields(sets->blocks[sets->count++],
                               "filename format attenuation blocks skip shared_mem ");
    }
}

static FwTapsEncoding read_encoding(FwTokens block)
{
    FwTapsEncoding encoding = {.skipped_bytes =
                                   (size_t)fw_tokens_whole_field(block, "skip", 0, INT32_MAX, 0)};
    FwTokens field = fw_tokens_field(block, "format");
    const char *name = field.next ? fw_tokens_string(&field) : "text";
    for (size_t i = 0; i < FW_COUNT(formats); i++) {
        const size_t length = strlen(formats[i].stem);
        const char *order = strncasecmp(name, formats[i].stem, length) == 0 ? name + length : "";
        encoding.is_big_endian = strcasecmp(order, "BE") == 0;
        if (encoding.is_big_endian || strcasecmp(order, "LE") == 0 ||
            strcasecmp(order, "NE") == 0) {
            encoding.format = formats[i].format;
            return encoding;
        }
    }
    if (strcasecmp(name, "text") != 0) {
        fw_fault(block.faults, field.line,
                 "the format \"%.40s\" is not supported; use text, FLOAT_LE or the like", name);
    }
    return encoding;
}

/** Free `taps` in any case. */
static void read_taps(const FwBrutefirSettings *settings, FwTokens block, FwAudio *taps)
{
    FwTokens field = fw_tokens_field(block, "filename");
    if (!field.next || fw_tokens_take(&field, FW_TOKEN_NUMBER, NULL)) {
        fw_fault(block.faults, field.line, "these coefficients are in no file");
    }
    const char *name = fw_tokens_string(&field);
    if (strcmp(name, "dirac pulse") == 0) {
        *taps = fw_audio_new(0, 1, 1);
        taps->samples[0] = 1;
        return;
    }
    const FwTapsEncoding encoding = read_encoding(block);
    FwNamedFile file = {0};
    FwError cause;
    if (!block.faults->any && !(fw_import_read(settings->import, name, &file, &cause) &&
                                fw_filter_file_decode(&file, encoding, taps, &cause))) {
        fw_fault_from(block.faults, field.line, &cause);
    }
    free(file.bytes.data);
}

static double read_gain(FwTokens block)
{
    FwTokens field = fw_tokens_field(block, "attenuation");
    const double gain = field.next ? fw_db_to_gain(-fw_tokens_number(&field)) : 1;
    fw_tokens_end(&field);
    return gain;
}

void fw_brutefir_convolve(const FwBrutefirSettings *settings, const FwBrutefirCoefficients *sets,
                          const FwToken *name, size_t most_blocks, FwFlowGraph *graph,
                          FwFlowSignal *signal)
{
    FwFaults *faults = settings->equalisers.faults;
    const size_t index = fw_tokens_look_up(faults, name, sets->names, sets->count, "coeff");
    if (faults->any) {
        return;
    }
    const FwTokens block = sets->blocks[index];
    if (fw_tokens_whole_field(block, "blocks", -1, INT32_MAX, -1) > 0) {
        fw_brutefir_need_length(settings, block);
    }
    const int stated = fw_tokens_whole_field(block, "blocks", -1, (int)settings->block_count, -1);
    const size_t blocks = stated > 0 ? (size_t)stated : settings->block_count;
    FwAudio taps = {0};
    double gain = 1;
    if (!fw_brutefir_render(settings, sets->names, sets->count, index,
                            blocks * settings->block_frames, &taps)) {
        gain = read_gain(block);
        read_taps(settings, block, &taps);
    }
    const size_t count =
        fw_min_size(taps.frames, fw_min_size(blocks, most_blocks) * settings->block_frames);
    if (!faults->any && count < taps.frames &&
        fw_peak(taps.samples + count, taps.frames - count) > 0) {
        fw_log_warning("%s:%zu: only the first %zu of the %zu taps of \"%s\" are played",
                       faults->name, name->line, count, taps.frames, name->text);
    }
    FwError cause;
    if (!faults->any &&
        !(fw_flow_filter(graph, signal, fw_stage_fir(taps.samples, count), &cause) &&
          fw_flow_filter(graph, signal, fw_stage_gain(gain), &cause))) {
        fw_fault_from(faults, block.line, &cause);
    }
    fw_audio_free(&taps);
}
