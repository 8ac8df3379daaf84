/* A BruteFIR configuration, with each whole response as one file of raw floats. */
#include "engine/profile/transfer.h"
#include "format/export/parts.h"

enum {
    /** BruteFIR delays the sound by two partitions, and works harder the more there are. */
    PARTITION_FRAMES = 4096,
    MOST_FILTERS = 256, /**< Its BF_MAXFILTERS. */
};

/** From one input to an output, or from an output's whole mix if nothing else comes before that. */
typedef struct Filter {
    bool takes_mix;
    size_t input;
    size_t output;
    FwFir fir;
} Filter;

static void print_ports(FILE *text, const char *direction, size_t count)
{
    fprintf(text, "\n%s ", direction);
    for (size_t n = 0; n < count; n++) {
        fprintf(text, "%s%zu", n > 0 ? ", " : "", n);
    }
    fprintf(text, " {\n    device: \"jack\" { };\n    sample: \"AUTO\";\n    channels: %zu;\n};\n",
            count);
}

static bool print_coefficients(const FwExport *export, const Filter *filter, size_t number,
                               FwError *error)
{
    char ending[64];
    if (filter->takes_mix) {
        snprintf(ending, sizeof ending, "%zu.f32", filter->output + 1);
    } else {
        snprintf(ending, sizeof ending, "%zuto%zu.f32", filter->input + 1, filter->output + 1);
    }
    const FwFir fir = filter->fir;
    FwSideFile file;
    if (!fw_side_file_name(export, ending, &file, error) ||
        !fw_side_file_check_quotable(&file, error) ||
        !fw_file_write(file.path, fir.taps, fir.count * sizeof *fir.taps, error)) {
        return false;
    }
    fprintf(export->text, "\ncoeff %zu {\n    filename: \"%s\";\n    format: \"FLOAT_LE\";\n};\n",
            number, file.path);
    return true;
}

/** A source is CHANNEL/ATTENUATION/FACTOR. A silent output takes the first input times 0. */
static void print_filter(FILE *text, const FwProfile *profile, const Filter *filter, size_t number)
{
    fprintf(text, "\nfilter %zu {\n    from_inputs: ", number);
    const char *comma = "";
    for (size_t input = 0; input < profile->input_count; input++) {
        const double factor = filter->takes_mix ? profile->outputs[filter->output].mix[input]
                                                : input == filter->input;
        if (factor != 0) {
            fprintf(text, "%s%zu//%.9f", comma, input, factor);
            comma = ", ";
        }
    }
    fprintf(text, "%s;\n    to_outputs: %zu;\n    coeff: %zu;\n};\n", *comma ? "" : "0//0.0",
            filter->output, number);
}

static size_t list_filters(const FwProfile *profile, Filter *filters)
{
    size_t count = 0;
    for (size_t n = 0; n < profile->output_count; n++) {
        if (fw_profile_only_mixes(profile, n)) {
            filters[count++] = (Filter){.takes_mix = true, .output = n};
            continue;
        }
        for (size_t input = 0; input < profile->input_count; input++) {
            if (fw_profile_feeds(profile, input, n)) {
                filters[count++] = (Filter){.input = input, .output = n};
            }
        }
    }
    return count;
}

static bool print(const FwExport *export, FwError *error)
{
    FW_SCRATCH(scratch);
    const FwProfile *profile = export->profile;
    Filter *filters = FW_TAKE(&scratch, Filter, profile->input_count * profile->output_count);
    const size_t count = list_filters(profile, filters);
    if (count > MOST_FILTERS) {
        return FW_FAIL(error, FW_ERR_UNSUPPORTED,
                       "the profile needs %zu filters, and BruteFIR runs at most %d", count,
                       MOST_FILTERS);
    }
    size_t longest = 0;
    for (Filter *each = filters; each < filters + count; each++) {
        each->fir = each->takes_mix
                        ? fw_profile_as_fir(&scratch, profile, each->output, FW_ALL_STAGES)
                        : fw_profile_transfer_as_fir(&scratch, profile, each->input, each->output,
                                                     FW_ALL_STAGES);
        longest = fw_max_size(longest, each->fir.count);
    }
    fprintf(export->text,
            "# It is a JACK client, and its ports are left for you to connect.\n"
            "sampling_rate: %.0f;\n"
            "filter_length: %d, %zu;\n"
            "float_bits: 32;\n"
            "show_progress: false;\n"
            "modules_path: \"/usr/lib/brutefir\";\n"
            "convolver_config: \"~/.brutefir_convolver\";\n",
            profile->rate_hz, PARTITION_FRAMES, (longest - 1) / PARTITION_FRAMES + 1);
    for (size_t n = 0; n < count; n++) {
        if (!print_coefficients(export, &filters[n], n, error)) {
            return false;
        }
    }
    print_ports(export->text, "input", profile->input_count);
    print_ports(export->text, "output", profile->output_count);
    for (size_t n = 0; n < count; n++) {
        print_filter(export->text, profile, &filters[n], n);
    }
    return true;
}

static bool write_brutefir(const FwProfile *profile, const char *path, FwError *error)
{
    return fw_export_text(profile, path, print, error);
}

const FwExporter fw_exporter_brutefir = {
    .name = "brutefir", .lists_channels = true, .write = write_brutefir};
