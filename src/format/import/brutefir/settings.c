#include "format/import/brutefir/settings.h"

#include "base/log.h"

enum {
    MOST_SUBSAMPLE_REACH = 4096
};

static void check_statements(FwTokens file)
{
    static const char *const structures[] = {"coeff", "input", "output", "filter", "route"};
    static const char names[] =
        "sampling_rate filter_length float_bits config_file overflow_warnings show_progress "
        "max_dither_table_size allow_poll_mode modules_path monitor_rate powersave lock_memory "
        "sdf_length safety_limit convolver_config logic n_processors debug benchmark ";

    while (fw_tokens_remain(&file)) {
        FwTokens statement = fw_tokens_statement(&file);
        const FwToken *field = fw_tokens_remain(&statement) ? statement.next : NULL;
        bool is_structure = false;
        for (size_t i = 0; i < FW_COUNT(structures); i++) {
            is_structure |= fw_tokens_take(&statement, FW_TOKEN_WORD, structures[i]) != NULL;
        }
        if (field && !is_structure) {
            fw_tokens_check_fields(statement, names);
        }
        if (field && !is_structure && fw_tokens_field(file, field->text).next) {
            fw_fault(file.faults, field->line, "\"%.40s\" is given twice", field->text);
        }
    }
}

/** BruteFIR takes what is missing from a file of defaults, which is not here. */
static double read_rate(const FwImport *import, FwTokens file)
{
    double rate_hz =
        fw_tokens_whole_field(file, "sampling_rate", FW_MIN_RATE_HZ, FW_MAX_RATE_HZ, 0);
    FwError cause;
    if (rate_hz == 0 && !file.faults->any &&
        !fw_source_choose_rate(import->source->name, import->options->rate_hz, &rate_hz, &cause)) {
        fw_fault(file.faults, 1,
                 "there is no sampling_rate; give the one in BruteFIR's defaults, as in "
                 "--rate 44100");
    }
    return rate_hz > 0 ? rate_hz : FW_USUAL_RATE_HZ;
}

static void read_length(FwTokens file, FwBrutefirSettings *settings)
{
    FwTokens field = fw_tokens_field(file, "filter_length");
    settings->length_is_known = field.next;
    const int frames = field.next ? fw_tokens_whole(&field, 1, INT32_MAX) : INT32_MAX;
    const bool has_blocks = fw_tokens_take_mark(&field, ",");
    settings->block_frames = (size_t)frames;
    settings->block_count = has_blocks ? (size_t)fw_tokens_whole(&field, 1, INT32_MAX / frames) : 1;
    fw_tokens_end(&field);
    if (!settings->length_is_known && !file.faults->any) {
        fw_log_warning("%s: it leaves filter_length, and maybe more, to BruteFIR's file of "
                       "defaults, which is not read; every filter is taken whole",
                       file.faults->name);
    }
}

void fw_brutefir_need_length(const FwBrutefirSettings *settings, FwTokens block)
{
    if (!settings->length_is_known) {
        fw_fault(block.faults, block.line,
                 "this depends on the filter_length; copy it in from BruteFIR's defaults");
    }
}

static void read_modules(FwTokens file, FwBrutefirSettings *settings)
{
    FwTokens modules = fw_tokens_field(file, "logic");
    while (fw_tokens_remain(&modules)) {
        const char *name = fw_tokens_string(&modules);
        const size_t line = modules.line;
        const FwTokens block = fw_tokens_block(&modules);
        if (strcmp(name, "eq") == 0) {
            settings->equalisers = block;
        } else if (strcmp(name, "cli") != 0 || fw_tokens_field(block, "script").next) {
            fw_fault(file.faults, line,
                     "the \"%.40s\" module may change levels and filters as it runs; write what it "
                     "sets into the filters, and remove it",
                     name);
        } else if (!file.faults->any) {
            fw_log_warning("%s:%zu: the \"cli\" module is left out; if you set the volume through "
                           "it, lower /volume before you play",
                           file.faults->name, line);
        }
        fw_tokens_take_mark(&modules, ",");
    }
}

/** From 0 dB up, flatwave's limiter is the stricter. */
static void check_safety_limit(const FwImport *import, FwTokens file)
{
    FwTokens field = fw_tokens_field(file, "safety_limit");
    if (!field.next || fw_tokens_number(&field) >= 0) {
        return;
    }
    if (import->options->drops_dynamics) {
        fw_log_warning("%s:%zu: the safety_limit is left out", file.faults->name, field.line);
    } else {
        const FwError cause = {FW_ERR_REFUSED, "this safety_limit " FW_DYNAMICS_ADVICE};
        fw_fault_from(file.faults, field.line, &cause);
    }
}

FwBrutefirSettings fw_brutefir_settings(FwImport *import, FwTokens file)
{
    check_statements(file);
    FwBrutefirSettings settings = {import, read_rate(import, file),
                                   .equalisers = {.faults = file.faults}};
    read_length(file, &settings);
    FwTokens reach = fw_tokens_field(file, "sdf_length");
    if (reach.next) {
        const int frames = fw_tokens_whole(&reach, INT32_MIN, MOST_SUBSAMPLE_REACH);
        settings.subsample_reach = frames > 0 ? (size_t)frames : 0;
    }
    read_modules(file, &settings);
    check_safety_limit(import, file);
    return settings;
}
